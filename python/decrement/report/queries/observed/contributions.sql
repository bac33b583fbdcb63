-- A null cause is the sum of all but the largest.
with largest as (
    select cause from causes
    where population = chosen.population and scheme in (chosen.scheme, 'total')
    order by deaths desc, cause asc
    limit 15
),

recoded as (
    select year from coding_changes
    where population = chosen.population and chosen.scheme != 'total'
)

select
    largest.cause,
    min(year) as year_from,
    max(year) as year_to,
    count(distinct year) as years,
    round(100 * sum(contribution) / count(distinct year), 4) as percentage_points
from improvement_contributions
left join largest using (cause)
left join recoded using (year)
where population = chosen.population and stratum = 'all' and sex = chosen.sex
    and scheme in (chosen.scheme, 'total') and ages = chosen.ages and basis = 'standardised'
    and contribution is not null and recoded.year is null
group by largest.cause, (chosen.last_year - year) // chosen.span
order by all
