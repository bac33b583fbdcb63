{{ config(materialized='parquet') }}

-- Dobson's interval: the exact Poisson limits of the count, moved to the scale of the rate.
with doubted as (
    select
        *,
        last_year as year
    from {{ ref('doubted_periods') }}
    where first_year = last_year
)

select
    population,
    stratum,
    sex,
    year,
    scheme,
    cause,
    ages,
    deaths,
    100000 * standardised_rate as rate_per_100k,
    100000 * {{ dobson_limit('standardised_rate', 'lower_limit') }} as ci_lower,
    100000 * {{ dobson_limit('standardised_rate', 'upper_limit') }} as ci_upper,
    100000 * sqrt(variance) as standard_error,
    100000 * crude_rate as crude_rate_per_100k,
    {{ has_enough_deaths('deaths') }} and standardised_rate is not null
    and not {{ is_doubted('doubted', 'ages') }} as is_reliable
from {{ ref('rates_by_age_range') }}
inner join {{ ref('poisson_limits') }} using (deaths)
left join doubted using (population, stratum, sex, year, scheme, cause)
order by series, year, place, ages
