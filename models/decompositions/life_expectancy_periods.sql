{{ config(materialized='parquet') }}

-- Villegas et al. 2023, Table 4: the yearly contributions, summed between the boundaries in
-- `periods`. Years with no life expectancy are crossed in one step, so the sum is still the change.
with boundaries as (
    select
        population,
        analysis,
        unnest((settings::json -> 'periods')::integer[]) as year_from
    from {{ source('raw', 'analyses') }}
    where method = 'period_cohort'
),

periods as (
    select
        *,
        lead(year_from) over (partition by population, analysis order by year_from) as year_to
    from boundaries
    qualify year_to is not null
),

steps as (
    select * from {{ ref('life_expectancy_steps') }}
),

pairs as (
    select * from steps
    semi join periods using (population)
    where base_year < year - 1
),

parts as (
    {{ decompose_life_expectancy(
        'pairs', ref('life_table_bands'), ref('life_table_cause_rates'), ref('cause_places'),
        order='population'
    ) }}
),

contributions as (
    select * from {{ ref('life_expectancy_contributions') }}
    union all by name
    select
        *,
        years as years_gained
    from parts
),

sums as (
    select
        periods.*,
        contributions.stratum,
        contributions.sex,
        contributions.at_age,
        contributions.age_from,
        contributions.scheme,
        contributions.cause,
        sum(contributions.years_gained) as years_gained
    from contributions
    inner join periods using (population)
    where contributions.year between periods.year_from + 1 and periods.year_to
    group by all
),

coverage as (
    select
        periods.*,
        steps.stratum,
        steps.sex,
        steps.at_age,
        count(*) filter (steps.year in (periods.year_from, periods.year_to)) = 2 as has_both_ends,
        count(*) filter (steps.year between periods.year_from and periods.year_to) as years
    from steps
    inner join periods using (population)
    group by all
),

bands as (
    select distinct
        population,
        age_from,
        age_to,
        up_to_age
    from {{ ref('life_table_bands') }}
)

select
    population,
    analysis,
    stratum,
    sex,
    year_from,
    year_to,
    at_age,
    age_from,
    scheme,
    cause,
    bands.age_to,
    if(coverage.has_both_ends, sums.years_gained, null) as years_gained,
    (year_to - year_from + 1 - coverage.years)::integer as missing_years,
    bands.up_to_age
from coverage
inner join bands using (population)
inner join {{ ref('causes') }} using (population)
left join sums
    using (population, analysis, stratum, sex, year_from, year_to, at_age, age_from, scheme, cause)
where age_from >= at_age
order by all
