select
    round(lives) as lives,
    round(amount) as amount,
    round(value) as value,
    round(ci_lower) as ci_lower,
    round(ci_upper) as ci_upper,
    round(duration, 2) as duration
from liabilities
where population = chosen.population and analysis = chosen.analysis and stratum = 'all'
    and sex = chosen.sex
order by all
