-- Each population's own problems, and the warnings about its dataset that belong to no one
-- population: those of a file that holds several, or of a population that was left out. A
-- grouping also has the warnings about its parent's data.
with shared as (
    select * from data_quality
    anti join populations using (population, dataset)
    where severity = 'warning'
)

select * from data_quality
semi join populations using (population, dataset)
union all
select shared.* replace (populations.population as population)
from shared
inner join populations using (dataset)
union all
select data_quality.* replace (populations.population as population)
from data_quality
inner join populations on data_quality.population = populations.parent
where data_quality.severity = 'warning' and data_quality.analysis is null
order by all
