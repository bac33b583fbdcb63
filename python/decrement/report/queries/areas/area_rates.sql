-- Each area's standardised rate and its place. A whole population is named in place of a stratum.
with datasets as (
    select
        population,
        dataset
    from populations
)

select
    position,
    if(stratum = 'all', population, stratum) as area,
    round(rate_per_100k, 2) as value,
    round(ci_lower, 2) as ci_lower,
    round(ci_upper, 2) as ci_upper,
    position_lower,
    position_upper,
    round(expected_deaths, 2) as expected_deaths,
    round(deaths / nullif(expected_deaths, 0), 4) as ratio,
    round(z_score, 2) as z_score,
    is_outlier,
    is_reliable
from standings
inner join datasets using (population)
where if(stratum = 'all', dataset, population) = chosen.peers
    and (stratum = 'all') = chosen.is_whole and sex = chosen.sex and last_year = chosen.last_year
    and scheme = chosen.scheme and cause = chosen.cause and ages = chosen.ages
order by all
