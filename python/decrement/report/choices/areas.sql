-- The peers to set a population's areas, or else the population itself, among. A few strata with
-- an order, such as quintiles, are not places: they have the chart of inequality.
with of_areas as (
    select population from strata
    group by population
    having count(*) filter (not is_ranked and stratum != 'unknown') > 2 or count(*) > 20
    union
    select population from boundaries
    where stratum != 'all'
    union
    select distinct population from smoothed_indicators
    union
    select parent from populations
),

rankings as (
    select
        population,
        stratum = 'all' as is_whole,
        if(is_whole, dataset, population) as peers,
        sex,
        scheme,
        cause,
        standings.ages,
        standings.first_year,
        standings.last_year,
        sum(deaths) as deaths
    from standings
    inner join populations using (population)
    left join of_areas using (population)
    where
        (stratum = 'all') = (of_areas.population is null)
        -- Each of many populations would hold the figures of all the others, for every cause.
        and (stratum != 'all' or standings.peers between 3 and if(scheme = 'total', 1e9, 30))
    group by all
),

shown as (
    select
        rankings.*,
        schemes.scheme_position,
        causes.deaths as cause_deaths
    from rankings
    inner join causes using (population, scheme, cause)
    left join schemes using (population, scheme)
    where scheme = 'total' or schemes.scheme_position = 1
    window by_size as (partition by population, scheme order by -round(causes.deaths), cause)
    qualify dense_rank() over by_size <= 14
)

select
    * exclude (deaths, scheme_position, cause_deaths),
    arg_min(scheme, scheme_position) over (partition by population) as main_scheme
from shown
order by
    population, sex, -max(round(deaths)) over (partition by population, ages), ages,
    scheme != 'total', -round(cause_deaths), cause
