{{ config(materialized='parquet') }}
-- depends_on: {{ ref('pooled_mortality') }}

-- Each life expectancy against that of the year before.
with series as (
    select * from {{ ref('pooled_series') }}
    where {{ in_slice('series') }}
),

pairs as (
    select * from {{ ref('life_expectancy_steps') }}
    semi join series using (population, stratum, sex)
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
