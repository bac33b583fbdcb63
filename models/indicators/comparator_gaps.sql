-- Only each population's latest period is split, as every period would be as many rows again as
-- `life_expectancy_contributions`. The stored macro `split_gap` gives any other.
with latest as (
    select
        population,
        stratum,
        sex,
        last_year as year,
        regexp_extract(ages, '^\d+')::integer as at_age,
        compared_with as base_population,
        'all' as base_stratum,
        sex as base_sex,
        last_year as base_year
    from {{ ref('indicators') }}
    where indicator = 'life_expectancy_gap'
    qualify last_year = max(last_year) over (partition by population)
),

pairs as (
    select * from latest
    anti join {{ ref('shared_band_mortality') }} using (population)
),

shared_band_pairs as (
    select * replace (population as base_population, {{ comparator_stratum() }} as base_stratum)
    from latest
    semi join {{ ref('shared_band_mortality') }} using (population)
),

periods as (
    select distinct
        unnest([population, base_population]) as population,
        year
    from pairs
),

cells as (
    select
        cells.*,
        populations.life_table as method
    from {{ ref('period_mortality') }} as cells
    inner join {{ source('raw', 'populations') }} as populations using (population)
    semi join periods using (population, year)
    -- This lets the scan pass over the other years.
    where year >= (select min(pairs.year) from pairs)
),

life_tables as (
    select * from {{ ref('life_table_results') }}
    semi join cells using (population, first_year, year)
),

on_own_bands as (
    {{ decompose_across_populations('pairs', 'life_tables', 'cells') }}
),

on_shared_bands as (
    {{ decompose_across_populations(
        'shared_band_pairs', ref('shared_band_life_tables'), ref('shared_band_mortality')
    ) }}
),

parts as (
    select * from on_own_bands
    union all by name
    select * from on_shared_bands
)

select
    population,
    stratum,
    sex,
    year - populations.pool_years + 1 as first_year,
    year as last_year,
    at_age,
    age_from,
    scheme,
    cause,
    age_to,
    years as gap,
    up_to_age::integer as up_to_age,
    coalesce(populations.compare_with, population) as compared_with
from parts
inner join {{ source('raw', 'populations') }} as populations using (population)
