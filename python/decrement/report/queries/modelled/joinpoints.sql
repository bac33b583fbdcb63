select
    is_average,
    first_year,
    last_year,
    round(100 * annual_change, 3) as percent,
    round(100 * ci_lower, 3) as ci_lower,
    round(100 * ci_upper, 3) as ci_upper,
    ci_lower * ci_upper > 0 as is_clear,
    round(first_rate_per_100k, 2) as first_rate,
    round(last_rate_per_100k, 2) as last_rate
from joinpoints
where population = chosen.population and stratum = 'all' and sex = chosen.sex
    and analysis = chosen.analysis and cause = 'all'
order by all
