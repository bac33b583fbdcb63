{{ config(materialized='parquet') }}

-- `mortality` with rows added for all sexes and all strata. It cannot be summed.
with pools as (
    select
        *,
        pool_stratum = stratum and pool_sex = sex as is_alone
    from {{ ref('pools') }}
),

cells as not materialized (
    select * from {{ ref('mortality') }}
    inner join {{ ref('cause_places') }} using (population, scheme, cause)
),

sums as (
    select
        pools.series,
        year,
        cells.age_from,
        cells.age_to,
        cells.place,
        sum(cells.deaths) as deaths,
        sum(cells.exposure) as exposure
    from cells
    inner join pools using (population, stratum, sex, year)
    where not pools.is_alone
    group by all
),

-- A scan for a few series can then pass over most of the file.
in_order as (
    select * from sums
    order by series
)

select
    cells.* exclude (rate),
    pools.series
from cells
inner join pools using (population, stratum, sex, year)
where pools.is_alone
union all by name
select * from in_order
left join {{ ref('pooled_series') }} using (series)
left join {{ ref('cause_places') }} using (population, place)
