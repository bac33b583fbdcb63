-- The stratum with the shortest life expectancy in each year.
select
    year,
    stratum,
    round(life_expectancy, 4) as life_expectancy,
    is_reliable
from life_tables
inner join strata using (population, stratum)
where population = chosen.population and sex = chosen.sex and is_ranked
    and age_from = chosen.at_age and up_to_age is not distinct from chosen.up_to_age
    and life_expectancy is not null
qualify row_number() over (partition by year order by life_tables.life_expectancy, position) = 1
order by all
