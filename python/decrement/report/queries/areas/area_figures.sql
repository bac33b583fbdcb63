-- Each area's rate and place for each cause, its life expectancy and its ill-defined share.
with datasets as (
    select
        population,
        dataset,
        parent
    from populations
),

figures as (
    select
        * rename (rate_per_100k as value),
        'standardised_rate' as indicator
    from standings
    union all by name
    select * from indicators
    where indicator in ('life_expectancy', 'ill_defined_share')
)

select
    if(stratum = 'all', population, stratum) as area,
    indicator,
    cause,
    ages,
    round(value, if(indicator = 'ill_defined_share', 4, 2)) as value,
    round(ci_lower, if(indicator = 'ill_defined_share', 4, 2)) as ci_lower,
    round(ci_upper, if(indicator = 'ill_defined_share', 4, 2)) as ci_upper,
    if(indicator = 'standardised_rate', round(deaths), null) as deaths,
    position,
    position_lower,
    position_upper,
    round(z_score, 2) as z_score,
    is_outlier,
    is_reliable
from figures
inner join datasets using (population)
where if(stratum = 'all', dataset, population) = chosen.peers
    and (stratum = 'all') = chosen.is_whole and (stratum != 'all' or parent is null)
    and sex = chosen.sex and last_year = chosen.last_year
    and scheme in ('total', chosen.main_scheme)
    and (ages = chosen.ages or indicator = 'life_expectancy')
order by all
