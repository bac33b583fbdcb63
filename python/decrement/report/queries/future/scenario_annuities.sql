select
    scenario,
    round(100 * (annuity_factor / annuity_factor_before - 1), 2) as percent,
    round(life_expectancy - life_expectancy_before, 2) as years_gained
from scenario_annuities
where population = chosen.population and analysis = chosen.analysis and stratum = 'all'
    and sex = chosen.sex and age = chosen.age
order by all
