select
    round(100 * change, 2) as percent,
    scenario,
    round(value) as value
from liability_stresses
where population = chosen.population and analysis = chosen.analysis and stratum = 'all'
    and sex = chosen.sex and change is not null
order by all
