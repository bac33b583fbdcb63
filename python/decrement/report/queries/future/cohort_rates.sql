-- The rates that a life aged 65 is forecast to meet, by cause. A null cause is the smallest ones.
with largest as (
    select cause from causes
    where population = chosen.population and scheme = chosen.scheme
    order by deaths desc, cause asc
    limit 14
),

forecast as (
    select
        *,
        chosen.year + age - 65 as reached
    from valuation_rates
    where population = chosen.population and stratum = 'all' and sex = chosen.sex
        and analysis = chosen.analysis and age >= 65
),

path as (
    select
        age,
        reached,
        rate * pow(1 - improvement, reached - year) as rate
    from forecast
    where year = least(reached, chosen.final_year)
),

shares as (
    select
        *,
        rate / sum(rate) over (partition by year, age_from) as share,
        max(year) over () as last_year
    from forecast_rates
    where population = chosen.population and stratum = 'all' and sex = chosen.sex
        and analysis = chosen.analysis and (cause != 'all' or chosen.scheme = 'total')
)

select
    path.age,
    largest.cause,
    round(sum(path.rate * shares.share), 7) as rate
from path
inner join shares
    on shares.year = least(path.reached, shares.last_year)
        and path.age between shares.age_from and coalesce(shares.age_to, 999)
left join largest on shares.cause = largest.cause
group by all
order by all
