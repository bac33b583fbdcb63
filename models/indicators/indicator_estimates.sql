{{ config(materialized='parquet') }}

-- The standardised sums and the life expectancies, which comparisons are also made from.
with sums as (
    select
        * exclude (estimate, error_per_death),
        estimate as value,
        {{ dobson_limit('estimate', 'lower_limit') }} as ci_lower,
        {{ dobson_limit('estimate', 'upper_limit') }} as ci_upper,
        {{ has_enough_deaths('deaths') }} and estimate is not null as is_reliable
    from {{ ref('indicator_sums') }}
    inner join {{ ref('indicator_limits') }} using (deaths)
),

implausible as (
    {{ implausible_lives(ref('life_table_results')) }}
),

deaths_from_ages as (
    select
        population,
        stratum,
        sex,
        first_year,
        year,
        age_from,
        sum(deaths) over (
            partition by population, stratum, sex, first_year, year order by age_from desc
        ) as deaths
    from {{ ref('life_table_cells') }}
)

select * from sums
union all by name
select
    deaths_from_ages.* exclude (age_from),
    'life_expectancy' as indicator,
    'total' as scheme,
    'all' as cause,
    {{ age_label('age_from', '(life_tables.up_to_age - 1)') }} as ages,
    life_tables.life_expectancy as value,
    life_tables.ci_lower,
    life_tables.ci_upper,
    life_tables.is_reliable and implausible.population is null as is_reliable
from {{ ref('life_table_results') }} as life_tables
inner join deaths_from_ages using (population, stratum, sex, first_year, year, age_from)
inner join {{ source('raw', 'populations') }} as populations using (population)
left join implausible using (population)
where
    year - first_year + 1 = populations.pool_years
    and list_contains(populations.life_expectancy_at, age_from)
