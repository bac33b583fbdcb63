{{ config(materialized='parquet') }}
-- depends_on: {{ ref('pooled_mortality') }}

-- Kleinow and van Berkum, equations 4 and 19.
with labels as (
    select
        population,
        list(ages order by age_place) as ages
    from {{ ref('age_places') }}
    group by all
),

rates as not materialized (
    select * from {{ ref('rates_at_all_ages') }}
    where {{ in_slice('series') }}
),

last_year as not materialized (
    select * replace (year + 1 as year) from rates
),

all_causes_last_year as (
    select * exclude (place) from last_year
    semi join {{ ref('cause_places') }} as places
        on last_year.place = places.place and places.scheme = 'total'
),

paired as (
    select
        population,
        series.stratum,
        series.sex,
        year,
        places.scheme,
        places.cause,
        labels.ages,
        rates.crude,
        rates.standardised,
        last_year.crude as last_crude,
        last_year.standardised as last_standardised,
        all_causes.crude as all_crude,
        all_causes.standardised as all_standardised
    from rates
    inner join last_year using (series, year, place)
    inner join all_causes_last_year as all_causes using (series, year)
    left join {{ ref('pooled_series') }} as series using (series)
    left join {{ ref('cause_places') }} as places using (population, place)
    left join labels using (population)
    order by rates.series, year, place
),

by_ages as (
    select
        population,
        stratum,
        sex,
        year,
        scheme,
        cause,
        unnest(columns('ages|crude|standardised'))
    from paired
),

by_basis as (
    select
        *,
        unnest(['crude', 'standardised']) as basis,
        unnest([crude, standardised]) as rate,
        unnest([last_crude, last_standardised]) as last_rate,
        unnest([all_crude, all_standardised]) as last_all_cause_rate
    from by_ages
)

select
    population,
    stratum,
    sex,
    year,
    scheme,
    cause,
    ages,
    basis,
    last_rate / nullif(last_all_cause_rate, 0) as weight,
    -- Null for a new cause, which has no rate to improve on.
    1 - rate / nullif(last_rate, 0) as improvement,
    (last_rate - rate) / nullif(last_all_cause_rate, 0) as contribution,
    coalesce(last_rate = 0 and rate > 0, false) as is_new_cause
from by_basis
