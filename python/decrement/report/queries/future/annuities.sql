-- 1 a year for life, in advance, at 3%. The macro `annuity` gives the same, and has more choices.
with rates as (
    select * from valuation_rates
    where population = chosen.population and stratum = 'all' and sex = chosen.sex
        and analysis = chosen.analysis and is_forecast
),

steps as (
    select
        starts.age as at_age,
        bases.basis,
        rates.age - starts.age as duration,
        starts.year + if(bases.basis = 'cohort', duration, 0) as reached,
        rates.year,
        -- Past the table's last year, each age's last improvement goes on.
        rates.rate * pow(1 - rates.improvement, reached - rates.year) as force
    from rates as starts
    cross join unnest(['cohort', 'period']) as bases (basis)
    inner join rates on starts.age <= rates.age
    where starts.year = chosen.year and starts.age in (55, 60, 65, 70, 75, 80, 85, 90)
),

years_ahead as (
    select
        *,
        1 as payment,
        ln(1.03) as force_of_interest,
        duration * force_of_interest as interest_so_far
    from steps
    where year = least(reached, chosen.final_year)
),

payments as (
    {{ present_values('years_ahead', 'at_age, basis') }}
)

select
    at_age,
    basis,
    round(sum(annuity), 4) as annuity_factor
from payments
group by all
order by all
