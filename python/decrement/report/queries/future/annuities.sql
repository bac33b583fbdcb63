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
        rates.age - starts.age as term,
        starts.year + if(bases.basis = 'cohort', term, 0) as reached,
        rates.year,
        -- Past the table's last year, each age's last improvement goes on.
        rates.rate * pow(1 - rates.improvement, reached - rates.year) as rate
    from rates as starts
    cross join unnest(['cohort', 'period']) as bases (basis)
    inner join rates on starts.age <= rates.age
    where starts.year = chosen.year and starts.age in (55, 60, 65, 70, 75, 80, 85, 90)
),

payments as (
    select
        at_age,
        basis,
        exp(rate - sum(rate) over (partition by at_age, basis order by term)) / pow(1.03, term)
            as worth
    from steps
    where year = least(reached, chosen.final_year)
)

select
    at_age,
    basis,
    round(sum(worth), 4) as annuity_factor
from payments
group by all
order by all
