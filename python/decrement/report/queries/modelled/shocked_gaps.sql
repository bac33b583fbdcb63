-- The gap as fitted, and without each of the six causes whose elimination moves it most.
with gaps as (
    select
        scenario,
        year,
        gap,
        abs(gap - max(gap) filter (scenario = 'fitted') over (partition by year)) as effect
    from shock_gaps
    where population = chosen.population and sex = chosen.sex and analysis = chosen.analysis
        and at_age = chosen.at_age and gap is not null
),

eliminations as (
    select 'eliminate_' || cause as scenario from causes
    where population = chosen.population and scheme = chosen.scheme
),

largest as (
    select scenario from gaps
    inner join eliminations using (scenario)
    group by scenario
    qualify row_number() over (order by arg_max(effect, year) desc, scenario asc) <= 6
)

select
    scenario,
    year,
    round(gap, 4) as gap
from gaps
where scenario = 'fitted' or scenario in (select scenario from largest)
order by all
