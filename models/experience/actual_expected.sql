with doubted_tables as (
    select distinct
        tables.population,
        tables.base_table as against
    from {{ source('raw', 'base_tables') }} as tables
    inner join {{ ref('doubted_series') }} as series
        on
            tables.forecast_population = series.population
            and tables.forecast_analysis = series.analysis
    where series.stratum = 'all' and series.cause = 'all'
)

select
    sums.population,
    sums.stratum,
    sums.sex,
    sums.against,
    sums.weight,
    sums.first_year,
    sums.last_year,
    sums.ages,
    sums.amounts,
    sums.actual,
    sums.expected,
    sums.actual / nullif(sums.expected, 0) as ratio,
    sqrt(ratio / sums.effective_expected) as standard_error,
    limits.lower_limit / sums.effective_expected as ci_lower,
    limits.upper_limit / sums.effective_expected as ci_upper,
    -- Full credibility is to be within 5% nine times in ten, which by lives takes 1,082 deaths.
    least(1, sqrt(coalesce(
        sums.deaths * sums.effective_expected / nullif(sums.expected_deaths, 0), 0
    )) * 0.05 / 1.6448536269514722) as credibility,
    1 + credibility * (ratio - 1) as credible_ratio,
    not sums.is_doubted and doubted_tables.against is null as is_reliable
from {{ ref('experience_sums') }} as sums
left join doubted_tables using (population, against)
left join {{ ref('experience_limits') }} as limits on sums.effective_deaths = limits.deaths
order by all
