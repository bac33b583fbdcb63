-- One row a sex, age and year of each of `tables` in dataset.yml, from the population's first year
-- to 60 years after its last.
with tables as (
    select * from {{ source('raw', 'base_tables') }}
),

forecasts as (
    select
        tables.population,
        tables.base_table,
        tables.is_forecast,
        rates.sex,
        rates.age,
        rates.year,
        rates.death_probability,
        1 - (1 - exp(-rates.fitted_rate))
        / (1 - exp(-rates.fitted_rate / (1 - rates.improvement))) as improvement
    from {{ fitted('forecast', 'valuation_rates') }} as rates
    inner join tables
        on
            rates.population = tables.forecast_population
            and rates.analysis = tables.forecast_analysis
    where rates.stratum = 'all'
),

given as (
    select * from {{ source('raw', 'base_table_values') }}
    union all by name
    select
        * exclude (is_forecast, death_probability),
        if(is_forecast, death_probability, null) as death_probability
    from forecasts
),

bases as (
    select * exclude (improvement)
    from given
    where death_probability is not null
),

scales as (
    select * exclude (death_probability)
    from given
    where improvement is not null
),

scale_extents as (
    select
        population,
        base_table,
        sex,
        min(age) as first_age,
        max(age) as last_age,
        min(year) as first_year,
        max(year) as last_year
    from scales
    group by all
),

base_extents as (
    select
        population,
        base_table,
        sex,
        age,
        min(year) as first_year,
        max(year) as last_year
    from bases
    group by all
),

-- Beyond its own ages and years, a scale has its nearest value. So has a table beyond its years.
grid as (
    select
        base_extents.*,
        tables.first_year as first_wanted,
        tables.last_year as last_wanted,
        unnest(generate_series(
            least(base_extents.first_year, tables.first_year),
            greatest(base_extents.last_year, tables.last_year)
        ))::integer as year
    from base_extents
    inner join tables using (population, base_table)
),

placed as (
    select
        grid.*,
        least(greatest(grid.year, grid.first_year), grid.last_year) as base_year,
        least(greatest(grid.age, scale.first_age), scale.last_age) as scale_age,
        least(greatest(grid.year, scale.first_year), scale.last_year) as scale_year
    from grid
    left join scale_extents as scale using (population, base_table, sex)
    inner join tables using (population, base_table)
    -- With no rates from its forecast, a table has none, and not rates that never improve.
    where scale.sex is not null or tables.forecast_analysis is null
),

-- q(x, y) = q(x, y - 1) × (1 - scale(x, y)), so `level` is the log of q, less a constant.
indexed as (
    select
        placed.*,
        sum(ln(1 - coalesce(scales.improvement, 0))) over (
            partition by placed.population, placed.base_table, placed.sex, placed.age
            order by placed.year
        ) as level
    from placed
    left join scales
        on
            (placed.population, placed.base_table, placed.sex, placed.scale_age, placed.scale_year)
            = (scales.population, scales.base_table, scales.sex, scales.age, scales.year)
),

projected as (
    select
        indexed.population,
        indexed.base_table,
        indexed.sex,
        indexed.year,
        indexed.age,
        -- Certain death closes a table, and does not improve.
        bases.death_probability = 1 as is_closing,
        if(is_closing, 1, bases.death_probability * exp(indexed.level - base.level)) as probability
    from indexed
    inner join indexed as base
        on
            (indexed.population, indexed.base_table, indexed.sex, indexed.age, indexed.base_year)
            = (base.population, base.base_table, base.sex, base.age, base.year)
    inner join bases
        on
            (base.population, base.base_table, base.sex, base.age, base.year)
            = (bases.population, bases.base_table, bases.sex, bases.age, bases.year)
    where indexed.year between indexed.first_wanted and indexed.last_wanted
)

select
    * exclude (probability),
    -ln(1 - least(probability, 1 - 1e-9)) as rate
from projected
