-- The main scheme in each age range, widest first, then the other schemes in the widest.
with ranges as (
    select
        population,
        ages,
        row_number() over (
            partition by population order by round(sum(deaths)) desc, ages asc
        ) as range_position
    from standardised_rates
    where stratum = 'all' and scheme = 'total'
    group by population, ages
),

sexes as (
    select distinct
        population,
        sex
    from standardised_rates
)

select
    population,
    sex,
    scheme,
    ranges.ages,
    first_year,
    last_year,
    scheme_position = 1 as is_main_scheme,
    range_position = 1 as is_widest_range
from ranges
inner join schemes using (population)
inner join sexes using (population)
inner join populations using (population)
where scheme_position = 1 or range_position = 1
order by population, sex, scheme_position, range_position
