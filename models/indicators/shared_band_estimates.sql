{{ config(materialized='ephemeral') }}

-- The rows of `indicator_estimates` that comparisons use, with the values of the shared bands.
-- Their deaths, the limits of those, and their reliability are the same on any bands.
with names as (
    select distinct
        cells.population,
        cells.stratum,
        if(cells.is_reference, populations.compare_with, cells.population) as own_population,
        if(cells.is_reference, 'all', cells.stratum) as own_stratum
    from {{ ref('shared_band_mortality') }} as cells
    inner join {{ source('raw', 'populations') }} as populations using (population)
),

estimates as (
    select
        names.population,
        names.stratum,
        estimates.* exclude (population, stratum, value, ci_lower, ci_upper, expected_deaths)
    from names
    inner join {{ ref('indicator_estimates') }} as estimates
        on names.own_population = estimates.population and names.own_stratum = estimates.stratum
),

sums as (
    {{ rates_against_reference(
        ref('shared_band_mortality'), source('raw', 'age_ranges'), ref('standard_weights')
    ) }}
),

rates as (
    select * exclude (deaths) from sums
),

life_expectancies as (
    select
        *,
        {{ age_label('age_from', '(up_to_age - 1)') }} as ages
    from {{ ref('shared_band_life_tables') }}
)

select
    estimates.*,
    rates.rate_per_100k as value,
    {{ dobson_limit('rates.rate_per_100k', 'lower_limit') }} as ci_lower,
    {{ dobson_limit('rates.rate_per_100k', 'upper_limit') }} as ci_upper,
    rates.expected_deaths
from estimates
inner join rates using (population, stratum, sex, year, scheme, cause, ages)
where estimates.indicator = 'standardised_rate'
union all by name
select
    estimates.*,
    life_expectancies.life_expectancy as value,
    life_expectancies.ci_lower,
    life_expectancies.ci_upper
from estimates
inner join life_expectancies using (population, stratum, sex, year, ages)
where estimates.indicator = 'life_expectancy'
