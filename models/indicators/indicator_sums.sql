{{ config(materialized='parquet') }}

-- The sums over age from which each cause's indicators are made.
with cells as not materialized (
    select * from {{ ref('period_mortality') }}
),

-- Chances of dying cannot be added, so the WHO's four groups together get a cause of their own.
four_groups as (
    select
        cells.* exclude (cause, deaths, exposure),
        'ncd' as cause,
        sum(cells.deaths) as deaths,
        max(cells.exposure) as exposure
    from cells
    inner join {{ ref('causes') }} as causes using (population, scheme, cause)
    inner join {{ source('raw', 'schemes') }} as schemes using (population, scheme)
    where scheme = 'ncd' and schemes.is_built_in and not causes.is_residual
    group by all
),

weights as (
    select
        weights.* exclude (age_to, exposure),
        {{ fraction_lived('populations.life_table', 'weights.age_to') }} as fraction_lived
    from {{ ref('indicator_weights') }} as weights
    inner join {{ source('raw', 'populations') }} as populations using (population)
),

comparator_rates as (
    select
        population as base_population,
        sex,
        year,
        age_from,
        scheme,
        cause,
        deaths / nullif(exposure, 0) as base_rate
    from cells
    where stratum = 'all' and population in (select base_population from {{ ref('comparators') }})
),

standardised as (
    select
        population,
        stratum,
        sex,
        first_year,
        year,
        indicator,
        scheme,
        cause,
        ages,
        sum(cells.deaths) as deaths,
        sum(cells.exposure) as exposure,
        sum(weight_per_death * cells.deaths) as estimate,
        {{ error_per_death('weight_per_death', 'cells.deaths', 'cells.exposure') }}
            as error_per_death,
        -- Unknown where the comparator has nobody at an age at which the population has people.
        if(
            bool_and(base_rate is not null or cells.exposure = 0),
            sum(base_rate * cells.exposure),
            null
        ) as expected_deaths
    from cells
    left join {{ ref('comparators') }} using (population, stratum)
    left join comparator_rates using (base_population, sex, year, age_from, scheme, cause)
    left join weights using (population, stratum, sex, year, age_from)
    where coalesce(indicator, 'probability_of_dying') != 'probability_of_dying'
    group by all
),

by_sex as (
    select
        * exclude (expected_deaths),
        {{ expected_by_sex('expected_deaths', 'sexes') }} as expected_deaths
    from standardised
    window sexes as (partition by population, stratum, year, indicator, scheme, cause, ages)
),

with_four_groups as (
    select * from cells  -- noqa: AM07
    union all by name
    select * from four_groups
),

premature_cells as (
    select
        *,
        deaths / nullif(exposure, 0) as rate,
        age_to - age_from + 1 as width
    from with_four_groups
    where age_from between 30 and 69
),

hazards as (
    select
        population,
        stratum,
        sex,
        first_year,
        year,
        indicator,
        scheme,
        cause,
        ages,
        sum(cells.deaths) as deaths,
        product({{ surviving_band('rate', 'width', 'fraction_lived') }}) as surviving,
        if(min(cells.exposure) > 0, 0 - ln(greatest(surviving, 1e-300)), null) as estimate,
        {{ error_per_death('weight_per_death', 'cells.deaths', 'cells.exposure') }}
            as error_per_death
    from premature_cells as cells
    inner join weights using (population, stratum, sex, year, age_from)
    where indicator = 'probability_of_dying'
    group by population, stratum, sex, first_year, year, indicator, scheme, cause, ages
)

select * from by_sex  -- noqa: AM07
union all by name
select * exclude (surviving) from hazards
