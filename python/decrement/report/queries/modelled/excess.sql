select
    year,
    round(deaths) as deaths,
    round(expected) as expected,
    round(excess) as excess,
    round(ci_lower) as ci_lower,
    round(ci_upper) as ci_upper,
    ci_lower * ci_upper > 0 as is_clear
from excess_deaths
where population = chosen.population and stratum = 'all' and sex = chosen.sex
    and analysis = chosen.analysis and cause = 'all'
order by all
