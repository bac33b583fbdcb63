{{ config(materialized='parquet') }}

-- Each life expectancy against that of the year before.
with pairs as (
    select * from {{ ref('life_expectancy_steps') }}
    where base_year = year - 1
),

parts as (
    {{ decompose_life_expectancy(
        'pairs', ref('life_table_bands'), ref('life_table_cause_rates'), ref('cause_places'),
        order='population, stratum, sex, year, at_age'
    ) }}
)

select
    population,
    stratum,
    sex,
    year,
    at_age,
    age_from,
    scheme,
    cause,
    age_to,
    years as years_gained,
    up_to_age
from parts
