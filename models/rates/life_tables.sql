with doubted as (
    select
        * exclude (last_year),
        last_year as year
    from {{ ref('doubted_periods') }}
    where scheme = 'total'
),

implausible as (
    {{ implausible_lives(ref('life_table_results')) }}
)

select
    population,
    stratum,
    sex,
    year,
    age_from,
    age_to::integer as age_to,
    rate,
    death_probability,
    survivors,
    person_years,
    life_expectancy,
    ci_lower,
    ci_upper,
    standard_error,
    up_to_age::integer as up_to_age,
    is_reliable and implausible.population is null
    and not {{ is_doubted('doubted', "age_from || '+'") }} as is_reliable
from {{ ref('life_table_results') }}
left join implausible using (population)
left join doubted using (population, stratum, sex, first_year, year)
where first_year = year
