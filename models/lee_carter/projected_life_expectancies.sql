with first_bands as (
    select * from {{ ref('projected_life_tables') }}
    where age_from = at_age
)

select
    population,
    analysis,
    stratum,
    sex,
    basis,
    year,
    at_age,
    first_bands.life_expectancy,
    results.ci_lower,
    results.ci_upper,
    results.annuity_factor,
    results.annuity_ci_lower,
    results.annuity_ci_upper,
    results.interest,
    results.runs_away,
    first_bands.up_to_age::integer as up_to_age
from {{ fitted('lee_carter', 'projected_life_expectancies') }} as results
left join first_bands using (population, analysis, stratum, sex, basis, year, at_age)
anti join {{ ref('extracts') }} using (population)
