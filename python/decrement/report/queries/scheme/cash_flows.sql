select
    year,
    round(sum(payments)) as payments,
    round(sum(present_value)) as present_value
from liability_cash_flows
where population = chosen.population and analysis = chosen.analysis and chosen.sex in (sex, 'all')
group by all
order by all
