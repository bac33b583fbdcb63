select
    basis,
    year,
    round(life_expectancy, 4) as life_expectancy,
    round(ci_lower, 4) as ci_lower,
    round(ci_upper, 4) as ci_upper
from forecast_life_expectancies
where population = chosen.population and stratum = 'all' and sex = chosen.sex
    and analysis = chosen.analysis and at_age = chosen.at_age and life_expectancy is not null
order by all
