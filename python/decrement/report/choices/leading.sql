-- Each scheme in the widest age range, and the fittest for ranking first.
with ranked as (
    select
        population,
        sex,
        scheme,
        ages,
        max(last_year) as last_year
    from indicators
    where stratum = 'all' and indicator = 'rank'
    group by population, sex, scheme, ages
    having count(distinct cause) > 1
    qualify
        row_number() over (partition by population, sex, scheme order by sum(deaths) desc, ages asc)
        = 1
)

select ranked.*
from ranked
inner join schemes using (population, scheme)
order by population, sex, ranking_position
