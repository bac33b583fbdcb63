-- The figures of what the areas are set against: each group that they are in, the whole population,
-- and its comparator. Then the areas' own smoothed figures.
with wider as (
    select
        population,
        parent as owner,
        false as is_whole
    from populations
    union all
    select
        population,
        population as owner,
        true as is_whole
    from populations
    union all
    select distinct
        compared_with as population,
        population as owner,
        true as is_whole
    from indicators
    where compared_with != population
),

figures as (
    select * from indicators
    inner join wider using (population)
    where indicator in ('standardised_rate', 'life_expectancy', 'ill_defined_share')
        and (stratum = 'all') = is_whole
    union all by name
    select
        *,
        population as owner
    from smoothed_indicators
)

select
    population,
    stratum,
    analysis,
    indicator,
    cause,
    ages,
    round(value, if(indicator = 'ill_defined_share', 4, 2)) as value,
    round(ci_lower, 2) as ci_lower,
    round(ci_upper, 2) as ci_upper,
    is_reliable
from figures
where owner = chosen.population and sex = chosen.sex and last_year = chosen.last_year
    and scheme in ('total', chosen.main_scheme)
    and (ages = chosen.ages or indicator = 'life_expectancy')
order by all
