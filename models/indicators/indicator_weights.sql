-- What one death in each band adds to each indicator that is a weighted sum of deaths.
with totals as (
    select * from {{ ref('period_mortality') }}
    where scheme = 'total'
),

published_ranges as (
    select
        ranges.*,
        populations.pool_years
    from {{ source('raw', 'age_ranges') }} as ranges
    inner join {{ source('raw', 'populations') }} as populations using (population)
    where ranges.is_published
),

pooled_ranges as (
    select * from published_ranges
    where pool_years > 1
),

spans as (
    select
        population,
        min(age_from) as first_age,
        list(distinct age_from) || list(distinct age_to + 1) as edges
    from {{ ref('exposures') }}
    group by population
),

standard_spans as (
    select
        population,
        min(age_from) as first_weighted,
        max({{ last_age('age_to') }}) as last_weighted
    from {{ ref('standard_weights') }}
    group by population
),

under_75 as (
    select
        population,
        first_age as age_from,
        74 as age_to,
        {{ age_label('age_from', 'age_to') }} as ages
    from spans
    inner join standard_spans using (population)
    where
        list_contains(edges, 75) and first_age < 75
        and first_weighted <= first_age and last_weighted >= 74
),

pooled_rates as (
    {{ weights_per_death('totals', 'pooled_ranges', ref('standard_weights')) }}
),

rates as (
    select * from {{ ref('weights_per_death') }}
    semi join published_ranges using (population, ages)
    anti join pooled_ranges using (population)
    union all
    select * from pooled_rates
),

premature as (
    {{ weights_per_death('totals', 'under_75', ref('standard_weights')) }}
)

select
    * replace (100000 * weight_per_death as weight_per_death),
    'standardised_rate' as indicator
from rates
union all by name
select
    -- Deaths are taken to fall in the middle of their band.
    * replace (100000 * weight_per_death * (75 - (age_from + age_to + 1) / 2) as weight_per_death),
    'years_of_life_lost' as indicator
from premature
union all by name
select
    totals.* exclude (first_year, scheme, cause, series, place, deaths),
    '30-69' as ages,
    -- To the hazard that is run from 30 to 70.
    (age_to - age_from + 1) / nullif(exposure, 0) as weight_per_death,
    'probability_of_dying' as indicator
from totals
inner join spans using (population)
where list_has_all(spans.edges, [30, 70]) and age_from between 30 and 69
