-- What a basis is given: one row an analysis, with all its years' deaths against its table.
with analyses as (
    select
        *,
        settings ->> 'table' as base_table,
        (settings -> 'exclude_years')::integer[] as exclude_years
    from {{ source('raw', 'analyses') }}
    where method = 'basis'
),

tables as (
    select
        population,
        base_table,
        list_sort(list(distinct sex)) as sexes,
        min(age) as first_age
    from {{ ref('table_rates') }}
    group by all
),

bands as (
    select
        population,
        list_sort(list(distinct amount_band)) as amount_bands
    from {{ ref('member_spells') }}
    group by all
),

-- Where there are no amounts, each life counts as 1.
cells as (
    select
        analyses.population,
        analyses.analysis,
        given.stratum,
        given.sex,
        given.amount_band,
        (given.age_from + coalesce(given.age_to, given.age_from + 9)) / 2 as age,
        sum(given.deaths) as deaths,
        sum(given.expected) as expected,
        sum(coalesce(given.deaths_amount, given.deaths)) as dead_money,
        sum(coalesce(given.expected_amount, given.expected)) as money,
        sum(coalesce(given.expected_amount_squared, given.expected)) as squares
    from {{ ref('expected_deaths') }} as given
    inner join analyses using (population, base_table)
    where
        given.year between analyses.first_year and analyses.last_year
        and not list_contains(analyses.exclude_years, given.year)
        and {{ within_ages('given', 'analyses') }}
        and given.expected > 0
    group by all
),

listed as (
    select
        population,
        analysis,
        list(cells order by stratum, sex, amount_band, age) as cells
    from cells
    group by all
)

select
    population,
    analysis,
    analyses.method,
    analyses.settings,
    tables.sexes,
    tables.first_age,
    bands.amount_bands,
    listed.cells
from analyses
left join tables using (population, base_table)
left join bands using (population)
left join listed using (population, analysis)
