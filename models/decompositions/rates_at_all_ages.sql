-- Each cause's rates in a year, as lists in the order of `age_places`. Every series of a population
-- has the same ages in every year, so the lists line up.
with rates as (
    select
        rates.series,
        rates.year,
        rates.place,
        ages.age_place,
        rates.crude_rate,
        rates.standardised_rate
    from {{ ref('rates_by_age_range') }} as rates
    inner join {{ ref('age_places') }} as ages using (population, ages)
    where {{ in_slice('rates.series') }}

    union all

    select
        cells.series,
        cells.year,
        cells.place,
        ages.age_place,
        cells.deaths / nullif(cells.exposure, 0) as crude_rate,
        -- Within one band there is nothing to standardise.
        crude_rate as standardised_rate
    from {{ ref('pooled_mortality') }} as cells
    inner join {{ ref('age_places') }} as ages using (population, age_from)
    where not ages.is_range and {{ in_slice('cells.series') }}
)

select
    series,
    year,
    place,
    {{ ordered_list('crude_rate', 'age_place') }} as crude,
    {{ ordered_list('standardised_rate', 'age_place') }} as standardised
from rates
group by all
