-- The last stratum's life expectancy less the first's.
select
    year,
    round(value, 4) as gap,
    round(ci_lower, 4) as ci_lower,
    round(ci_upper, 4) as ci_upper,
    is_reliable
from inequality
where population = chosen.population and sex = chosen.sex and analysis is null
    and measure = 'life_expectancy' and statistic = 'difference'
    and at_age = chosen.at_age and up_to_age is not distinct from chosen.up_to_age
    and value is not null
order by all
