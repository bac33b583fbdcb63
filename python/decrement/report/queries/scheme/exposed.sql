select
    round(sum(deaths)) as deaths,
    round(sum(exposure), 1) as exposure
from experience
where population = chosen.population and chosen.sex in (sex, 'all')
order by all
