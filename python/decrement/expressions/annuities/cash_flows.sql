-- The book's expected payments in each year, as sums over the step `parts`.
select
    source.population,
    source.analysis,
    parts.stratum,
    parts.sex,
    (source.year + parts.duration)::integer as year,
    sum(lives.amount * parts.weight * parts.paid) as payments,
    sum(lives.amount * parts.weight * parts.annuity) as present_value
from parts
inner join lives
    on
        (parts.stratum, parts.sex, parts.amount_band, parts.age)
        = (lives.stratum, lives.sex, lives.amount_band, lives.age)
cross join source
group by all
order by all
