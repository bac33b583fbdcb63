-- The years in which a population's figures for everyone together are in doubt. Guesses count only
-- where they have cost the death rate of all causes its reliability.
with unreliable as (
    select
        population,
        year
    from standardised_rates
    where stratum = 'all' and scheme = 'total' and not is_reliable
    intersect
    select
        population,
        year
    from doubted_cells
    group by all
    having max(guessed_deaths) > 0 and count(problem) = 0
)

select
    population,
    year,
    problem,
    bool_or(scheme = 'total') as is_of_total
from doubted_cells
where problem is not null
group by all
union all
select
    population,
    year,
    'estimated_counts' as problem,
    true as is_of_total
from unreliable
order by all
