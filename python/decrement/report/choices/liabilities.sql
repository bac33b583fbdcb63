select
    population,
    sex,
    analysis,
    bases.base_table,
    bases.percent,
    bases.year,
    bases.year_elapsed,
    round(100 * bases.interest[1], 3) as interest,
    len(bases.interest) > 1 as has_curve,
    round(100 * bases.increase, 3) as increase,
    round(100 * bases.spouse_share, 1) as spouse_share
from liabilities
inner join bases using (population, analysis)
where stratum = 'all'
order by all
