{{ config(materialized='view') }}

-- `pooled_mortality`, added up over each run of `pool_years` years from `first_year` to `year`.
-- A run that lacks a year is left out. A view forgets `not materialized`, so a step that both
-- halves shared would be held whole.
with pooling as (
    select
        population,
        pool_years
    from {{ source('raw', 'populations') }}
    where pool_years > 1
),

in_each_period as (
    select
        * exclude (year),
        unnest(range(year, year + pool_years))::integer as year
    from {{ ref('pooled_mortality') }}
    inner join pooling using (population)
)

select
    *,
    year as first_year
from {{ ref('pooled_mortality') }}
anti join pooling using (population)
union all by name
select
    * exclude (pool_years, deaths, exposure),
    year - pool_years + 1 as first_year,
    sum(deaths) as deaths,
    sum(exposure) as exposure
from in_each_period
group by all
having count(*) = any_value(pool_years)
