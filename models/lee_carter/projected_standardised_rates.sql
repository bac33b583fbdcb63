select
    population,
    analysis,
    results.stratum,
    results.sex,
    results.cause,
    results.year,
    analyses.ages,
    results.rate_per_100k,
    results.ci_lower,
    results.ci_upper
from {{ fitted('lee_carter', 'projected_standardised_rates') }} as results
inner join {{ ref('analyses') }} as analyses using (population, analysis)
