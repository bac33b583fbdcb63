-- Which strata and sexes are added to make each row of a table of rates: each alone, all sexes,
-- all strata, and both. A pool has a year only when every one of its members has it.
with years as (
    select distinct
        population,
        stratum,
        sex,
        year
    from {{ ref('exposures') }}
),

distinct_series as (
    select distinct * exclude (year) from years
),

series as (
    select
        *,
        count(distinct sex) over (partition by population) > 1 as has_two_sexes
    from distinct_series
),

memberships as (
    select distinct
        series.population,
        series.stratum,
        series.sex,
        unnest([series.stratum, series.stratum, 'all', 'all']) as pool_stratum,
        unnest([series.sex, pooled.sex, series.sex, pooled.sex]) as pool_sex
    from series, lateral (select if(series.has_two_sexes, 'all', series.sex) as sex) as pooled
),

sized as (
    select
        *,
        count(*) over (partition by population, pool_stratum, pool_sex) as members,
        dense_rank() over (order by population, pool_stratum, pool_sex)::integer as series
    from memberships
)

select * exclude (members)
from sized
inner join years using (population, stratum, sex)
qualify count(*) over (partition by population, pool_stratum, pool_sex, year) = sized.members
