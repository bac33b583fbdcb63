select
    population,
    analysis,
    rates.stratum,
    rates.sex,
    rates.cause,
    rates.year,
    analyses.ages,
    rates.rate_per_100k,
    rates.ci_lower,
    rates.ci_upper
from {{ fitted('forecast', 'forecast_standardised_rates') }} as rates
inner join {{ ref('analyses') }} as analyses using (population, analysis)
