-- Of more than ten strata, only the first and the last.
with shown as (
    select
        stratum,
        position
    from strata
    where population = chosen.population and is_ranked
    qualify max(position) over () <= 10 or position in (1, max(position) over ())
)

select
    position,
    stratum,
    year,
    round(life_expectancy, 4) as life_expectancy
from life_tables
inner join shown using (stratum)
where population = chosen.population and sex = chosen.sex
    and age_from = chosen.at_age and up_to_age is not distinct from chosen.up_to_age
order by all
