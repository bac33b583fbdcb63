with ranked as (
    select * from {{ ref('strata') }}
    where is_ranked
),

figures as (
    select
        * exclude (last_year, indicator, value),
        last_year as year,
        indicator as measure,
        value as estimate,
        regexp_extract(ages, '^\d+')::integer as age_from,
        try_cast(split_part(ages, '-', -1) as integer) as age_to
    from {{ ref('indicators') }}
    semi join ranked using (population, stratum)
    where indicator in ('standardised_rate', 'life_expectancy')
),

ranges as (
    select distinct
        population,
        ages,
        age_from,
        age_to
    from figures
),

people_in_ranges as (
    select
        population,
        cells.stratum,
        cells.sex,
        cells.year,
        ranges.ages,
        sum(cells.exposure) as people
    from {{ ref('period_mortality') }} as cells
    inner join ranges using (population)
    where cells.scheme = 'total' and {{ within_ages('cells', 'ranges') }}
    group by all
),

estimates as (
    select
        *,
        -- Here `ages` says both of these.
        null as at_age,
        null as up_to_age
    from figures
    inner join people_in_ranges using (population, stratum, sex, year, ages)
),

pooled as (
    {{ inequality_statistics('estimates', 'ranked') }}
)

select
    population,
    pooled.sex,
    pooled.year - populations.pool_years + 1 as first_year,
    pooled.year as last_year,
    pooled.measure,
    pooled.scheme,
    pooled.cause,
    pooled.ages,
    pooled.statistic,
    pooled.value,
    pooled.ci_lower,
    pooled.ci_upper,
    pooled.is_reliable
from pooled
inner join {{ source('raw', 'populations') }} as populations using (population)
