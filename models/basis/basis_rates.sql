{{ config(materialized='ephemeral') }}

-- A basis's rows of `valuation_rates`: its table, taken on to age 120, times its level.
with ends as (
    select
        population,
        base_table,
        sex,
        min(age) as first_age,
        max(age) as last_age
    from {{ ref('table_rates') }}
    group by all
),

-- A nation's observed rates have a graduated rate beside them.
nations as (
    select
        tables.population,
        tables.base_table,
        rates.sex,
        rates.year,
        rates.age,
        rates.fitted_rate / rates.rate as graduation,
        rates.is_excluded
    from {{ fitted('forecast', 'valuation_rates') }} as rates
    inner join {{ source('raw', 'base_tables') }} as tables
        on
            rates.population = tables.forecast_population
            and rates.analysis = tables.forecast_analysis
    where tables.is_forecast and rates.stratum = 'all' and rates.rate > 0 and rates.age < 120
),

ages as (
    select
        levels.*,
        bases.base_table,
        bases.year + ceil(bases.year_elapsed) as first_forecast_year,
        least(greatest(levels.age, ends.first_age), ends.last_age) as table_age
    from {{ fitted('basis', 'mean_levels') }} as levels
    inner join {{ ref('bases') }} as bases using (population, analysis)
    inner join ends using (population, base_table, sex)
),

rated as (
    select
        ages.* exclude (base_table, table_age, ratio, first_forecast_year),
        rates.year,
        rates.year >= ages.first_forecast_year as is_forecast,
        coalesce(nations.is_excluded and not is_forecast, false) as is_excluded,
        ages.age > ages.table_age as is_on_curve,
        rates.is_closing or ages.age = 120 as is_certain,
        -- Past the table's last age, the force rises along a logistic curve towards 1.
        ages.ratio * if(
            is_on_curve and rates.rate < 1,
            rates.rate / (rates.rate + (1 - rates.rate) * exp(0.1 * (ages.table_age - ages.age))),
            rates.rate
        ) as own_rate,
        own_rate * coalesce(nations.graduation, 1) as fitted_rate
    from ages
    inner join {{ ref('table_rates') }} as rates
        on
            (ages.population, ages.base_table, ages.sex, ages.table_age)
            = (rates.population, rates.base_table, rates.sex, rates.age)
    left join nations
        on
            (rates.population, rates.base_table, rates.sex, rates.year, rates.age)
            = (nations.population, nations.base_table, nations.sex, nations.year, nations.age)
)

select
    * exclude (own_rate, is_certain),
    own_rate as rate,
    if(is_certain, 1, 1 - exp(-own_rate)) as death_probability,
    1 - fitted_rate / nullif(lag(fitted_rate) over by_year, 0) as improvement
from rated
window by_year as (partition by population, analysis, stratum, sex, age order by year)
