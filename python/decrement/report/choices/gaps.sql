-- The gap is split among the causes that are fittest for ranking, and then among the main scheme's.
select
    population,
    sex,
    schemes.scheme,
    at_age,
    up_to_age,
    max(year) as last_year
from inequality
inner join schemes using (population)
where analysis is null and measure = 'life_expectancy' and statistic = 'difference'
    and value is not null and 1 in (ranking_position, scheme_position)
group by population, sex, schemes.scheme, ranking_position, at_age, up_to_age
order by population, sex, ranking_position, at_age, max(year) desc
