{{ config(materialized='parquet') }}

-- `mortality` with rows added for all sexes and all strata. It cannot be summed.
select
    population,
    pools.pool_stratum as stratum,
    pools.pool_sex as sex,
    year,
    mortality.age_from,
    mortality.age_to,
    mortality.scheme,
    mortality.cause,
    sum(mortality.deaths) as deaths,
    sum(mortality.exposure) as exposure
from {{ ref('mortality') }} as mortality
inner join {{ ref('pools') }} as pools using (population, stratum, sex, year)
group by all
