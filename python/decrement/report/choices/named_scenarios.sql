select distinct
    population,
    sex,
    analysis,
    year,
    min_by(age, abs(age - 65)) over (partition by population, analysis) as age
from scenario_annuities
where stratum = 'all'
order by all
