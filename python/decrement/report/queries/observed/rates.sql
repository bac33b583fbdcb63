-- A null cause is the sum of all but the largest.
with largest as (
    select cause from causes
    where population = chosen.population and scheme in (chosen.scheme, 'total')
    order by deaths desc, cause asc
    limit 15
)

select
    largest.cause,
    year,
    round(sum(rate_per_100k), 4) as rate_per_100k
from standardised_rates
left join largest using (cause)
where population = chosen.population and stratum = 'all' and sex = chosen.sex
    and scheme in (chosen.scheme, 'total') and ages = chosen.ages
group by all
order by all
