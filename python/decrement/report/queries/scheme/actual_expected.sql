-- Each split of the study in turn. `place` puts its rows in order.
select
    case
        when stratum != 'all' then 'stratum'
        when ages != 'all' then 'age'
        when amounts != 'all' then 'amount'
        when last_year - first_year < chosen.last_year - chosen.first_year then 'year'
        else 'all'
    end as split,
    coalesce(
        position, try_cast(amounts as double), try_cast(regexp_extract(ages, '\d+') as double),
        first_year
    ) as place,
    coalesce(
        nullif(stratum, 'all'), nullif(ages, 'all'), nullif(amounts, 'all'), first_year::varchar
    ) as label,
    weight,
    round(actual) as actual,
    round(100 * ratio, 1) as percent,
    round(100 * ci_lower, 1) as ci_lower,
    round(100 * ci_upper, 1) as ci_upper,
    round(100 * credibility, 1) as credibility,
    round(100 * credible_ratio, 1) as credible_percent
from actual_expected
left join strata using (population, stratum)
where population = chosen.population and sex = chosen.sex and against = chosen.against
    and ratio is not null
    and (
        stratum = 'all'
        or ages = 'all' and amounts = 'all'
        and first_year = chosen.first_year and last_year = chosen.last_year
    )
order by all
