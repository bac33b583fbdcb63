select
    population,
    unnest(list_append(list(distinct sex), 'all')) as sex,
    min(year) as first_year,
    max(year) as last_year
from experience
group by population
order by all
