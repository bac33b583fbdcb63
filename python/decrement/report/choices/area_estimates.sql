-- Direct life expectancies, and whatever has been smoothed, in the period of the standings.
with periods as (
    select distinct
        population,
        stratum = 'all' as is_whole,
        if(is_whole, dataset, population) as peers,
        standings.last_year
    from standings
    inner join populations using (population)
),

estimates as (
    select distinct
        population,
        stratum = 'all' as is_whole,
        null as analysis,
        sex,
        indicator,
        scheme,
        cause,
        ages,
        first_year,
        last_year
    from indicators
    where indicator = 'life_expectancy'
    union all by name
    select distinct
        * exclude (stratum, value, ci_lower, ci_upper, own_weight, is_reliable),
        false as is_whole
    from smoothed_indicators
)

select
    estimates.*,
    periods.peers
from estimates
inner join periods using (population, is_whole, last_year)
inner join causes using (population, scheme, cause)
order by
    population, sex, indicator, scheme != 'total', -round(causes.deaths), cause, ages,
    coalesce(analysis, '')
