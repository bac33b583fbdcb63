-- The years lived over the ages that the analysis covers.
select
    year,
    round(sum(person_years) / nullif(max(survivors), 0), 4) as life_expectancy
from life_tables
where population = chosen.population and stratum = 'all' and sex = chosen.sex
    and year >= chosen.first_year and age_from >= chosen.at_age
    and age_from < coalesce(chosen.up_to_age, 999)
group by year
having min(age_from) = chosen.at_age
    and max(coalesce(age_to + 1, 999)) = coalesce(chosen.up_to_age, 999)
order by all
