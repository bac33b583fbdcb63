-- Each area's direct figure, or with an analysis its smoothed one.
with datasets as (
    select
        population,
        dataset,
        parent
    from populations
),

figures as (
    select
        * exclude (deaths, compared_with),
        null as analysis,
        null as own_weight
    from indicators
    where indicator = 'life_expectancy'
    union all by name
    select * from smoothed_indicators
)

select
    round(value, 2) as value,
    if(stratum = 'all', population, stratum) as area,
    round(ci_lower, 2) as ci_lower,
    round(ci_upper, 2) as ci_upper,
    round(own_weight, 2) as own_weight,
    is_reliable
from figures
inner join datasets using (population)
where if(stratum = 'all', dataset, population) = chosen.peers
    and (stratum = 'all') = chosen.is_whole and (stratum != 'all' or parent is null)
    and coalesce(analysis, '') = coalesce(chosen.analysis, '') and indicator = chosen.indicator
    and sex = chosen.sex and last_year = chosen.last_year and cause = chosen.cause
    and ages = chosen.ages and value is not null
order by all
