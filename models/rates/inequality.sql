with cells as (
    select * from {{ ref('pooled_mortality') }}
    semi join {{ ref('strata') }} using (population, stratum)
    where scheme = 'total'
),

people_in_ranges as (
    select
        cells.population,
        cells.stratum,
        cells.sex,
        cells.year,
        ranges.ages,
        sum(cells.exposure) as people
    from cells
    inner join {{ source('raw', 'age_ranges') }} as ranges
        on cells.population = ranges.population and {{ within_ages('cells', 'ranges') }}
    group by all
),

people_from_ages as (
    select
        *,
        sum(exposure)
            over (partition by population, stratum, sex, year order by age_from desc) as people
    from cells
),

estimates as (
    select
        population,
        stratum,
        sex,
        year,
        'standardised_rate' as measure,
        rates.scheme,
        rates.cause,
        ages,
        rates.rate_per_100k as estimate,
        rates.ci_lower,
        rates.ci_upper,
        rates.is_reliable,
        people_in_ranges.people
    from {{ ref('standardised_rates') }} as rates
    inner join people_in_ranges using (population, stratum, sex, year, ages)
    union all by name
    select
        population,
        stratum,
        sex,
        year,
        'life_expectancy' as measure,
        'total' as scheme,
        'all' as cause,
        age_from as at_age,
        life_tables.up_to_age,
        life_tables.life_expectancy as estimate,
        life_tables.ci_lower,
        life_tables.ci_upper,
        life_tables.is_reliable,
        people_from_ages.people
    from {{ ref('life_tables') }} as life_tables
    inner join people_from_ages using (population, stratum, sex, year, age_from)
    inner join {{ ref('populations') }} as populations using (population)
    where list_contains(populations.life_expectancy_at, age_from)
),

observed as (
    {{ inequality_statistics('estimates', ref('strata')) }}
)

select
    population,
    null::varchar as analysis,
    sex,
    year,
    measure,
    scheme,
    cause,
    ages,
    at_age,
    statistic,
    value,
    ci_lower,
    ci_upper,
    false as is_projected,
    up_to_age,
    is_reliable
from observed
union all by name
select * from {{ ref('projected_inequality') }}
