-- The latest run of years under one coding, then the latest run of years whatever their coding.
-- Data that ends in the pandemic has its years as one run, from 2019, and those before as another.
-- Other schemes than the main one get only the first of these, at the first age.
with steps as (
    select distinct
        population,
        sex,
        at_age,
        up_to_age,
        year,
        year >= 2020 and max(year) over (partition by population) <= 2022 as is_pandemic
    from life_expectancy_contributions
    where stratum = 'all' and scheme = 'total'
),

steps_by_kind as (
    select
        *,
        true as is_one_coding
    from steps
    anti join coding_changes using (population, year)
    union all
    select
        *,
        false as is_one_coding
    from steps
),

numbered as (
    select
        *,
        year - row_number() over (
            partition by population, sex, at_age, is_one_coding order by year
        ) as run
    from steps_by_kind
),

latest_runs as (
    select
        population,
        sex,
        at_age,
        up_to_age,
        is_one_coding,
        min(year) - 1 as first_year,
        max(year) as last_year
    from numbered
    group by population, sex, at_age, up_to_age, is_one_coding, is_pandemic, run
    qualify
        max(year)
        = max(max(year)) over (partition by population, sex, at_age, is_one_coding, is_pandemic)
),

periods as (
    select
        population,
        sex,
        at_age,
        up_to_age,
        first_year,
        last_year,
        bool_or(is_one_coding) as is_one_coding,
        row_number() over (
            partition by population, sex
            order by bool_or(is_one_coding) desc, at_age asc, last_year desc, first_year desc
        ) as period_position
    from latest_runs
    group by population, sex, at_age, up_to_age, first_year, last_year
)

select
    population,
    sex,
    scheme,
    at_age,
    up_to_age,
    first_year,
    last_year,
    is_one_coding
from periods
inner join schemes using (population)
where scheme_position = 1 or period_position = 1
order by population, sex, scheme_position, period_position
