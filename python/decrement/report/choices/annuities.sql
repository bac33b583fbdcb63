select
    population,
    sex,
    analysis,
    min(year) as year,
    max(year) as final_year
from valuation_rates
inner join analyses using (population, analysis)
where method = 'forecast' and stratum = 'all' and is_forecast
group by population, sex, analysis
order by population, sex, analysis
