-- The mortality ratios at which `z_score` would reach its 95% and 99.8% limits.
with datasets as (
    select
        population,
        dataset
    from populations
),

peers as (
    select
        ln(min(expected_deaths) * 0.8) as smallest,
        ln(max(expected_deaths) * 1.2) as largest,
        max(variance_between) as variance_between
    from standings
    inner join datasets using (population)
    where if(stratum = 'all', dataset, population) = chosen.peers
        and (stratum = 'all') = chosen.is_whole and sex = chosen.sex
        and last_year = chosen.last_year and scheme = chosen.scheme and cause = chosen.cause
        and ages = chosen.ages and expected_deaths > 0
),

errors as (
    select
        exp(smallest + (largest - smallest) * steps.step / 30) as expected,
        sqrt(1 / (4 * expected) + variance_between) as error
    from peers, range(31) as steps (step)
    where smallest is not null
)

select
    round(expected, 4) as expected_deaths,
    round(greatest(1 - {{ outlier_quantile() }} * error, 0) ** 2, 4) as outer_lower,
    round(greatest(1 - {{ normal_quantile() }} * error, 0) ** 2, 4) as inner_lower,
    round((1 + {{ normal_quantile() }} * error) ** 2, 4) as inner_upper,
    round((1 + {{ outlier_quantile() }} * error) ** 2, 4) as outer_upper
from errors
order by all
