with largest as (
    select cause from causes
    where population = chosen.population and scheme in (chosen.scheme, 'total')
    order by deaths desc, cause asc
    limit 15
),

recoded as (
    select year from coding_changes
    where population = chosen.population
)

select
    cause,
    year,
    round(100 * improvement, 2) as percent,
    is_new_cause
from improvement_contributions
inner join largest using (cause)
left join recoded using (year)
where population = chosen.population and stratum = 'all' and sex = chosen.sex
    and scheme in (chosen.scheme, 'total') and ages = chosen.ages and basis = 'standardised'
    and (improvement is not null or is_new_cause)
    and (cause = 'all' or recoded.year is null)
order by all
