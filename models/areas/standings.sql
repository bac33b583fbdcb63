-- The z-score is Spiegelhalter's (2005), on the square root of the mortality ratio. Its variance is
-- that of chance, 1 / weight, plus that between ordinary peers, which is estimated from z-scores
-- clipped to their 10% and 90% quantiles.
with ratios as (
    select
        *,
        sqrt(deaths / nullif(expected_deaths, 0)) - 1 as departure,
        4 * nullif(expected_deaths, 0) as weight,
        departure * sqrt(weight) as by_chance
    from {{ ref('peer_rates') }}
),

quantiles as (
    select
        ranking,
        quantile_cont(by_chance, 0.1) as low,
        quantile_cont(by_chance, 0.9) as high
    from ratios
    where not is_doubted
    group by ranking
),

spreads as (
    select
        ranking,
        sum(least(greatest(by_chance, low), high) ** 2) filter (weight > 0) as squares,
        greatest(
            (squares - count(weight) + 1)
            / nullif(sum(weight) - sum(weight ** 2) / sum(weight), 0),
            0
        ) as variance_between
    from ratios
    inner join quantiles using (ranking)
    where not is_doubted
    group by ranking
),

ranked as (
    select
        *,
        -- Rates that differ only by rounding error are a tie.
        rank() over from_highest as position,
        count(*) over (partition by ranking) as peers,
        -- A peer in doubt may belong anywhere.
        count(*) filter (is_doubted) over from_highest as doubted_above,
        count(*) filter (is_doubted) over (partition by ranking) - doubted_above as doubted_below,
        departure / sqrt(1 / weight + variance_between) as z_score
    from ratios
    left join spreads using (ranking)
    window from_highest as (partition by ranking order by round(rate_per_100k, 8) desc)
),

estimates as (
    select * exclude (deaths) from {{ ref('indicator_estimates') }}
    where indicator = 'standardised_rate'
),

indicators as (
    select * exclude (deaths) rename (last_year as year) from {{ ref('indicators') }}
    where indicator = 'standardised_rate'
)

select
    population,
    stratum,
    sex,
    first_year,
    year as last_year,
    scheme,
    cause,
    ages,
    ranked.position::integer as position,
    greatest(least(limits.position_lower, ranked.position) - ranked.doubted_above, 1)::integer
        as position_lower,
    least(
        greatest(limits.position_upper, ranked.position) + ranked.doubted_below, ranked.peers
    )::integer as position_upper,
    ranked.peers::integer as peers,
    ranked.z_score,
    coalesce(abs(ranked.z_score) > {{ outlier_quantile() }}, false) as is_outlier,
    ranked.rate_per_100k,
    {% for name, limit in [('ci_lower', 'lower_limit'), ('ci_upper', 'upper_limit')] %}
        {{ dobson_limit('ranked.rate_per_100k', limit) }}
            as {{ name }},
    {% endfor %}
    ranked.deaths,
    ranked.expected_deaths,
    ranked.variance_between,
    coalesce(indicators.is_reliable, false) as is_reliable
from ranked
inner join {{ ref('position_limits') }} as limits using (id)
left join estimates using (population, stratum, sex, first_year, year, scheme, cause, ages)
left join indicators using (population, stratum, sex, first_year, year, scheme, cause, ages)
where ranked.is_latest and ranked.peers > 1
