with smaller_causes as (
    select 'revert_' || cause as scenario from causes
    where population = chosen.population and scheme = chosen.scheme
    qualify row_number() over (order by deaths desc, cause asc) > 14
)

select
    scenario,
    year,
    round(life_expectancy, 4) as life_expectancy
from scenario_life_expectancies
left join smaller_causes using (scenario)
where population = chosen.population and stratum = 'all' and sex = chosen.sex
    and analysis = chosen.analysis and at_age = chosen.at_age and life_expectancy is not null
    and smaller_causes.scenario is null
order by all
