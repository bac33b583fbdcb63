{{ config(materialized='parquet') }}
-- depends_on: {{ ref('pooled_mortality') }}

-- Females against males in each stratum, and the last stratum against the first for each sex.
with expectancies as (
    select * exclude (base_stratum, base_sex, base_year) from {{ ref('life_expectancy_steps') }}
),

extreme_strata as (
    select
        population,
        arg_max(stratum, position) as stratum,
        arg_min(stratum, position) as base_stratum
    from {{ ref('strata') }}
    where is_ranked
    group by population
    having count(*) > 1
),

candidates as (
    select
        *,
        stratum as base_stratum,
        'male' as base_sex,
        'sexes' as comparison
    from expectancies
    where sex = 'female'
    union all by name
    select
        *,
        sex as base_sex,
        'strata' as comparison
    from expectancies
    inner join extreme_strata using (population, stratum)
),

bases as (
    select
        expectancies.* exclude (stratum, sex),
        stratum as base_stratum,
        sex as base_sex
    from expectancies
),

-- A population's gaps between strata are its last rows, so they go in the slice of its last series.
places as (
    select
        *,
        max(series) over (partition by population) as last_series
    from {{ ref('pooled_series') }}
),

pairs as (
    select
        candidates.*,
        year as base_year
    from candidates
    inner join places using (population, stratum, sex)
    semi join bases using (population, base_stratum, base_sex, year, at_age)
    where {{ in_slice("if(comparison = 'strata', places.last_series, places.series)") }}
),

parts as (
    {{ decompose_life_expectancy(
        'pairs', ref('life_table_bands'), ref('life_table_cause_rates'), ref('cause_places'),
        order='population, comparison, stratum, sex, year, at_age'
    ) }}
)

select
    population,
    comparison,
    if(stratum = base_stratum, stratum, null) as stratum,
    if(sex = base_sex, sex, null) as sex,
    year,
    at_age,
    age_from,
    scheme,
    cause,
    age_to,
    years as gap,
    up_to_age
from parts
