-- depends_on: {{ ref('pooled_mortality') }}

-- The sums over age from which each cause's indicators are made.
with cells as not materialized (
    select * from {{ ref('period_mortality') }}
    where {{ in_slice('series') }}
),

populations as (
    select * from {{ source('raw', 'populations') }}
),

weights as not materialized (
    select
        series.series,
        weights.* exclude (population, stratum, sex)
    from {{ ref('indicator_weights') }} as weights
    inner join {{ ref('pooled_series') }} as series using (population, stratum, sex)
    where {{ in_slice('series.series') }}
),

bases as (
    select
        own.series,
        base.series as base_series
    from {{ ref('pooled_series') }} as own
    inner join {{ ref('comparators') }} as comparators using (population, stratum)
    inner join {{ ref('pooled_series') }} as base
        on comparators.base_population = base.population and own.sex = base.sex
    where base.stratum = 'all' and {{ in_slice('own.series') }}
),

comparator_rates as (
    select
        series as base_series,
        year,
        age_from,
        place,
        deaths / nullif(exposure, 0) as base_rate
    from {{ ref('period_mortality') }}
    where stratum = 'all' and series in (select bases.base_series from bases)
),

standardised as (
    select
        series,
        year,
        indicator,
        place,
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
    left join bases using (series)
    left join comparator_rates using (base_series, year, age_from, place)
    inner join weights using (series, year, age_from)
    where indicator != 'probability_of_dying'
    group by all
),

premature_cells as not materialized (
    select * from cells
    where age_from between 30 and 69
),

-- Chances of dying cannot be added, so the WHO's four groups together get a cause of their own.
four_groups as (
    select
        cells.* exclude (cause, place, deaths, exposure),
        sum(cells.deaths) as deaths,
        max(cells.exposure) as exposure
    from premature_cells as cells
    inner join {{ ref('causes') }} as causes using (population, scheme, cause)
    inner join {{ source('raw', 'schemes') }} as schemes using (population, scheme)
    where scheme = 'ncd' and schemes.is_built_in and not causes.is_residual
    group by all
),

with_four_groups as (
    select * from premature_cells  -- noqa: AM07
    union all by name
    select * from four_groups
),

premature_rates as (
    select
        cells.*,
        cells.deaths / nullif(cells.exposure, 0) as rate,
        cells.age_to - cells.age_from + 1 as width,
        {{ fraction_lived('populations.life_table', 'cells.age_to') }} as fraction_lived
    from with_four_groups as cells
    left join populations using (population)
),

hazards as (
    select
        series,
        year,
        indicator,
        place,
        ages,
        sum(cells.deaths) as deaths,
        product({{ surviving_band('rate', 'width', 'fraction_lived') }}) as surviving,
        if(min(cells.exposure) > 0, 0 - ln(greatest(surviving, 1e-300)), null) as estimate,
        {{ error_per_death('weight_per_death', 'cells.deaths', 'cells.exposure') }}
            as error_per_death
    from premature_rates as cells
    inner join weights using (series, year, age_from)
    where indicator = 'probability_of_dying'
    group by series, year, indicator, place, ages
),

sums as (
    select * from standardised  -- noqa: AM07
    union all by name
    select * exclude (surviving) from hazards
),

named as (
    select
        population,
        series.stratum,
        series.sex,
        sums.year - populations.pool_years + 1 as first_year,
        -- Only the four groups together have no place.
        coalesce(places.scheme, 'ncd') as scheme,
        coalesce(places.cause, 'ncd') as cause,
        sums.* exclude (series, place)
    from sums
    left join {{ ref('pooled_series') }} as series using (series)
    left join populations using (population)
    left join {{ ref('cause_places') }} as places using (population, place)
)

select * replace ({{ expected_by_sex('expected_deaths', 'sexes') }} as expected_deaths)
from named
where indicator = 'standardised_rate'
window sexes as (partition by population, stratum, year, scheme, cause, ages)
union all
select * replace (null as expected_deaths) from named
where indicator != 'standardised_rate'
