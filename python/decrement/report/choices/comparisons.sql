select
    population,
    sex,
    against,
    min(first_year) as first_year,
    max(last_year) as last_year
from actual_expected
where stratum = 'all'
group by all
order by all
