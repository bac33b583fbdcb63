-- The ages that improvements are given for, in the order of their names: each range and each band.
with ranges as (
    select distinct
        population,
        ages
    from {{ ref('rates_by_age_range') }}
),

bands as (
    select distinct
        population,
        age_from,
        age_to
    from {{ ref('exposures') }}
),

named_bands as (
    select
        *,
        {{ age_label('age_from', 'age_to') }} as ages
    from bands
)

select
    population,
    ages,
    named_bands.age_from,
    ranges.ages is not null as is_range,
    row_number() over (partition by population order by ages)::integer as age_place
from ranges
full join named_bands using (population, ages)
