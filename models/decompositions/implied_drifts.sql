{{ config(materialized='parquet') }}

-- Kleinow and van Berkum, section 3: when each cause follows a log-linear trend, the all-cause
-- drift is the mean of their slopes, weighted by their rates, and so changes from year to year.
-- A cause has no trend in a regime of under three years, or with a year of no deaths. It is then
-- left out of `all_cause_drift`. The weights come from straight lines, which fit a long regime
-- badly.
with years as (
    select distinct
        population,
        year
    from {{ ref('pools') }}
),

-- A change of coding is a step, not a trend, so each regime has its own lines.
regimes as (
    select
        years.*,
        coalesce(changes.year, 0) as regime
    from years
    asof left join {{ source('raw', 'coding_changes') }} as changes
        on years.population = changes.population and years.year >= changes.year
),

rates as not materialized (
    select
        * exclude (crude_rate, standardised_rate),
        unnest(['crude', 'standardised']) as basis,
        unnest([crude_rate, standardised_rate]) as rate
    from {{ ref('rates_by_age_range') }}
    inner join regimes using (population, year)
),

trends as materialized (
    select
        series,
        place,
        ages,
        basis,
        regime,
        min(year) as trend_from,
        max(year) as trend_to,
        -- A year with no deaths has no logarithm, and to skip it would bias the slope.
        min(rate) > 0 and count(*) >= 3 as has_trend,
        if(has_trend, regr_slope(ln(nullif(rate, 0)), year), null) as slope,
        regr_intercept(ln(nullif(rate, 0)), year) as intercept
    from rates
    where rate is not null
    group by series, place, ages, basis, regime
),

fitted as not materialized (
    select
        *,
        exp(intercept + slope * year) as fitted_rate
    from rates
    inner join trends using (series, place, ages, basis, regime)
    where rate is not null
),

all_causes as (
    select
        series,
        year,
        scheme,
        ages,
        basis,
        sum(fitted_rate) as all_cause_rate,
        sum(-slope * fitted_rate) / sum(fitted_rate) as all_cause_drift,
        sum(if(has_trend, deaths, 0)) / nullif(sum(deaths), 0) as share_of_deaths_with_trend
    from fitted
    group by all
)

select
    population,
    stratum,
    sex,
    year,
    scheme,
    cause,
    ages,
    basis,
    trend_from,
    trend_to,
    fitted_rate / all_cause_rate as weight,
    -slope as improvement,
    -slope * weight as contribution,
    all_cause_drift,
    share_of_deaths_with_trend
from fitted
left join all_causes using (series, year, scheme, ages, basis)
order by series, year, place, ages, basis
