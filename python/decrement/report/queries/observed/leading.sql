-- The ten leading causes in the last five periods. Residual groups have no rank.
with own as (
    select * from indicators
    where population = chosen.population and stratum = 'all' and sex = chosen.sex
        and ages = chosen.ages and last_year > chosen.last_year - 5
)

select
    ranks.last_year as year,
    ranks.value as rank,
    ranks.cause,
    first_year,
    round(ranks.deaths) as deaths,
    round(100 * ranks.deaths / nullif(totals.deaths, 0), 2) as percent,
    ranks.is_reliable,
    -- Whether chance could have put the next cause before it.
    ranks.deaths - lead(ranks.deaths) over by_rank
    < {{ normal_quantile() }} * sqrt(ranks.deaths + lead(ranks.deaths) over by_rank) as is_close
from own as ranks
inner join own as totals using (first_year)
where ranks.indicator = 'rank' and ranks.scheme = chosen.scheme and ranks.value <= 10
    and totals.indicator = 'crude_rate' and totals.scheme = 'total'
window by_rank as (partition by ranks.last_year order by ranks.value, ranks.cause)
order by all
