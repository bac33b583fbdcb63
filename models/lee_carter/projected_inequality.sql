with doubted as (
    select distinct
        population,
        analysis,
        sex,
        cause
    from {{ ref('doubted_series') }}
)

select
    population,
    analysis,
    results.sex,
    results.year,
    results.measure,
    -- As in the observed rows, so that a series runs on from them.
    if(results.cause = 'all', 'total', analyses.scheme) as scheme,
    results.cause,
    if(results.measure = 'standardised_rate', analyses.ages, null) as ages,
    results.at_age,
    results.statistic,
    results.value,
    results.ci_lower,
    results.ci_upper,
    true as is_projected,
    results.up_to_age,
    results.value is not null and doubted.analysis is null as is_reliable
from {{ fitted('lee_carter', 'projected_inequality') }} as results
inner join {{ ref('analyses') }} as analyses using (population, analysis)
left join doubted using (population, analysis, sex, cause)
where
    results.measure != 'life_expectancy'
    or population not in (select extracts.population from {{ ref('extracts') }} as extracts)
