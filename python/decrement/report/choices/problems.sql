-- Each population's own problems, and the warnings about its dataset that belong to no one
-- population: those of a file that holds several, or of a population that was left out.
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
order by all
