-- Each raw count is finite, not negative and in a year. A population has `all` as its only sex or
-- stratum or not at all, and a year's exposures are of one kind.
with deaths as (
    select
        population,
        count(*) filter (year is null or (deaths >= 0 and isfinite(deaths)) is not true) as faults,
        count(distinct sex = 'all') + count(distinct stratum = 'all') > 2 as is_mixed
    from {{ source('raw', 'deaths') }}
    group by all
),

exposures as (
    select
        population,
        year,
        count(*) filter (
            year is null or (exposure >= 0 and isfinite(exposure)) is not true
        ) as faults,
        count(distinct kind) > 1 as is_mixed
    from {{ source('raw', 'exposures') }}
    group by population, stratum, sex, year
)

select * from deaths  -- noqa: AM07
where faults > 0 or is_mixed
union all by name
select * from exposures
where faults > 0 or is_mixed
