{{ config(materialized='parquet') }}

-- Kleinow and van Berkum, equations 4 and 19.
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
        {{ age_label('age_from', 'age_to') }} as ages
    from {{ ref('exposures') }}
),

places as (
    select
        *,
        row_number() over (partition by population order by ages)::integer as place
    from ranges
    full join bands using (population, ages)
),

single_bands as (
    select * from places
    anti join ranges using (population, ages)
),

rates as (
    select
        rates.* exclude (ages, deaths, variance, error_per_death),
        places.place
    from {{ ref('rates_by_age_range') }} as rates
    inner join places using (population, ages)

    union all by name

    select
        cells.* exclude (age_from, age_to, deaths, exposure),
        cells.deaths / nullif(cells.exposure, 0) as crude_rate,
        -- Within one band there is nothing to standardise.
        crude_rate as standardised_rate,
        single_bands.place
    from {{ ref('pooled_mortality') }} as cells
    inner join single_bands using (population, age_from)
),

-- Every series of a population has the same ages in every year, so the lists line up.
by_year as (
    select
        * exclude (place, crude_rate, standardised_rate),
        {{ ordered_list('crude_rate', 'place') }} as crude,
        {{ ordered_list('standardised_rate', 'place') }} as standardised
    from rates
    group by all
),

labels as (
    select
        population,
        list(ages order by place) as ages
    from places
    group by all
),

last_year as not materialized (
    select * replace (year + 1 as year) from by_year
),

all_causes_last_year as (
    select * exclude (scheme, cause) from last_year
    where scheme = 'total'
),

paired as (
    select
        by_year.*,
        labels.ages,
        last_year.crude as last_crude,
        last_year.standardised as last_standardised,
        all_causes.crude as all_crude,
        all_causes.standardised as all_standardised
    from by_year
    inner join last_year using (population, stratum, sex, year, scheme, cause)
    inner join all_causes_last_year as all_causes using (population, stratum, sex, year)
    inner join labels using (population)
    order by population, stratum, sex, year, scheme, cause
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
