-- Where a life table or a standardised rate is not quite what its name says.
with merged_bands as (
    select
        population,
        'warning' as severity,
        'life_table_bands_merged' as problem,
        format(
            'Life tables for {} merge or skip bands, the youngest at age {}, '
            || 'that have no exposure or leave the open band with no deaths.',
            {{ year_list('year') }},
            min(age_from)
        ) as message,
        sum(cells.deaths) as deaths_affected,
        'Use wider bands, or a lower open band, to choose the merging yourself.' as remedy,
        {{ scope_of_rows() }}
    from {{ ref('life_table_cells') }} as cells
    left join {{ ref('life_tables') }} as life_tables
        using (population, stratum, sex, year, age_from)
    where
        cells.first_year = year
        and (life_tables.population is null or cells.age_to is distinct from life_tables.age_to)
    group by population
),

temporary_expectancies as (
    select
        population,
        'warning' as severity,
        'no_open_band' as problem,
        format(
            'The data has no open age band, '
            || 'so each life expectancy is the years lived up to age {}.',
            max(up_to_age)
        ) as message,
        0 as deaths_affected,
        'For whole-life values, give deaths and exposure for an open band such as 85+.' as remedy
    from {{ ref('life_tables') }}
    where up_to_age is not null
    group by population
),

implausible as (
    {{ implausible_lives(ref('life_table_results')) }}
),

implausible_expectancies as (
    select
        population,
        'warning' as severity,
        'not_all_deaths' as problem,
        format(
            'Do not use the life expectancies: they imply lives of {:.0f} years. '
            || 'The files seem to hold only some deaths, or too much exposure.',
            implausible.years_lived
        ) as message,
        -- Every death is affected, which puts this first among the warnings.
        totals.deaths as deaths_affected,
        'Give the deaths of all causes, for the same people as the exposures.' as remedy
    from implausible
    inner join {{ ref('causes') }} as totals using (population)
    where totals.scheme = 'total'
),

wide_open_bands as (
    select
        population,
        'warning' as severity,
        'wide_open_band' as problem,
        format(
            'The open band starts as low as age {} in {}, '
            || 'so those life expectancies are rough, and often too high.',
            min(age_from),
            {{ year_list('year') }}
        ) as message,
        0 as deaths_affected,
        'Give bands up to 85+, with deaths and exposure in every year and stratum.' as remedy,
        {{ scope_of_rows() }},
        min(age_from) || '+' as ages
    from {{ ref('life_tables') }}
    where age_to is null and age_from < 80
    group by population
),

undefined_rates as (
    select
        population,
        'warning' as severity,
        'rate_undefined' as problem,
        format(
            'Standardised rates for ages {} are null in {}, '
            || 'where the youngest ages have no exposure.',
            ages,
            {{ year_list('year') }}
        ) as message,
        0 as deaths_affected,
        'Set age_ranges to ages that have exposure.' as remedy,
        {{ scope_of_rows() }},
        ages
    from {{ ref('standardised_rates') }}
    where rate_per_100k is null
    group by population, ages
),

pools_by_year as (
    select
        population,
        year,
        count(distinct [pool_stratum, pool_sex]) as pool_count,
        max(pool_count) over (partition by population) as most_pools
    from {{ ref('pools') }}
    group by population, year
),

unpooled_years as (
    select
        population,
        'warning' as severity,
        'no_pooled_rates' as problem,
        format(
            'There are no rates for everyone together in {}, which lack a sex or a stratum.',
            {{ year_list('year') }}
        ) as message,
        0 as deaths_affected,
        'Give every sex and stratum in those years.' as remedy,
        min(year) as first_year,
        max(year) as last_year
    from pools_by_year
    where pool_count < most_pools
    group by population
),

members as (
    {{ in_groupings(ref('pools')) }}
),

members_by_year as (
    select
        population,
        stratum,
        year,
        count(*) as member_count,
        max(member_count) over (partition by population, stratum) as most_members
    from members
    where pool_stratum != 'all'
    group by population, stratum, year
),

changing_members as (
    select
        population,
        'warning' as severity,
        'members_missing' as problem,
        format(
            'In {}, some strata such as {} have fewer of their areas than in other years, '
            || 'and are the sums of those that they have.',
            {{ year_list('year') }},
            min(stratum)
        ) as message,
        0 as deaths_affected,
        'Unless areas were merged or split, give every area in those years.' as remedy,
        min(year) as first_year,
        max(year) as last_year
    from members_by_year
    where member_count < most_members
    group by population
),

problems as (
    select * from merged_bands  -- noqa: AM07
    union all by name
    select * from temporary_expectancies
    union all by name
    select * from implausible_expectancies
    union all by name
    select * from wide_open_bands
    union all by name
    select * from undefined_rates
    union all by name
    select * from unpooled_years
    union all by name
    select * from changing_members
)

-- A grouping does not repeat what is said of its parent.
select problems.*
from problems
inner join {{ source('raw', 'populations') }} as populations using (population)
anti join problems as of_parent
    on populations.parent = of_parent.population and problems.problem = of_parent.problem
