select
    age // 5 * 5 as age_from,
    round(sum(lives), 2) as lives,
    round(sum(amount)) as amount
from in_force
where population = chosen.population and chosen.sex in (sex, 'all')
group by all
order by all
