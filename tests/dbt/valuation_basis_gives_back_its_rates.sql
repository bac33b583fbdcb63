-- The ages of a basis, put back into bands, give the forecast's rates and the observed deaths.
-- The ages on the curve are one band. They are fitted to the first year forecast, and to each
-- observed year with enough deaths. In other years their improvement fades, by design.
with bands as (
    select
        population,
        analysis,
        age_from,
        age_to,
        min(year) as first_forecast_year,
        max(year) as last_forecast_year
    from {{ ref('forecast_rates') }}
    group by all
),

ages as (
    select
        rates.*,
        bands.age_from,
        (1 - exp(-rate)) / rate as lived,
        -- In a closed band, the life table's person-years.
        if(is_on_curve, curve.exposure, exp(rate - sum(rate) over younger) * lived) as people
    from {{ ref('valuation_rates') }} as rates
    left join {{ fitted('forecast', 'curve_exposures') }} as curve
        using (population, analysis, stratum, sex, year, age)
    inner join bands
        on
            rates.population = bands.population
            and rates.analysis = bands.analysis
            and rates.age between least(bands.age_from, 120) and coalesce(bands.age_to, 120)
            and rates.year <= bands.last_forecast_year
    window younger as (
        partition by rates.population, rates.analysis, stratum, sex, year, bands.age_from
        order by age
    )
),

in_bands as (
    select
        population,
        analysis,
        stratum,
        sex,
        year,
        age_from,
        is_on_curve,
        sum(people * rate) / nullif(sum(people), 0) as rate,
        min(fitted_rate) as least_fitted_rate
    from ages
    group by all
),

observed as (
    select
        analyses.analysis,
        bands.first_forecast_year,
        cells.*
    from {{ ref('pooled_mortality') }} as cells
    inner join {{ ref('analyses') }} as analyses using (population)
    inner join bands using (population, analysis, age_from)
    where
        cells.scheme = 'total'
        and cells.year between analyses.first_year and bands.first_forecast_year - 1
),

-- A forecast weights the bands on the curve by their last ten years' exposure.
recent as (
    select
        population,
        analysis,
        stratum,
        sex,
        age_from,
        first_forecast_year,
        sum(if(year >= first_forecast_year - 10, exposure, 0)) as exposure
    from observed
    group by all
),

wanted as (
    select
        recent.* exclude (first_forecast_year),
        forecast.year,
        forecast.rate,
        true as is_forecast,
        forecast.year = recent.first_forecast_year as must_fit_curve
    from {{ ref('forecast_rates') }} as forecast
    inner join recent using (population, analysis, stratum, sex, age_from)
    where forecast.cause = 'all'
    union all by name
    select
        population,
        analysis,
        stratum,
        sex,
        year,
        age_from,
        deaths / nullif(exposure, 0) as rate,
        exposure,
        false as is_forecast,
        false as must_fit_curve
    from observed
),

closed_bands as (
    select
        in_bands.* exclude (is_on_curve, least_fitted_rate),
        wanted.rate as wanted_rate
    from in_bands
    inner join wanted using (population, analysis, stratum, sex, year, age_from)
    where
        not in_bands.is_on_curve
        and (
            wanted.is_forecast
            or wanted.rate > 0 and in_bands.least_fitted_rate * wanted.exposure > 10.001
        )
),

curves as (
    select
        population,
        analysis,
        stratum,
        sex,
        year,
        min(age_from) as age_from,
        sum(wanted.exposure * in_bands.rate) / sum(wanted.exposure) as rate,
        sum(wanted.exposure * wanted.rate) / sum(wanted.exposure) as wanted_rate
    from in_bands
    inner join wanted using (population, analysis, stratum, sex, year, age_from)
    where in_bands.is_on_curve
    group by all
    having bool_or(wanted.must_fit_curve) or count(in_bands.rate) > 0
),

compared as (
    select * from closed_bands
    union all by name
    select * from curves
)

select * from compared
where not coalesce(abs(rate / wanted_rate - 1) < 1e-6, false)
