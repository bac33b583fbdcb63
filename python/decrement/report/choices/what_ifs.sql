-- The main scheme's causes, then those of the first forecast that can value an annuity. Only its
-- own causes can move the annuity.
with bases as (
    select
        population,
        sex,
        analysis,
        scheme,
        min(year) as year,
        max(year) as final_year
    from valuation_rates
    inner join analyses using (population, analysis)
    where method = 'forecast' and stratum = 'all' and is_forecast and age = 65
    group by population, sex, analysis, scheme
    qualify row_number() over (partition by population, sex order by analysis) = 1
),

tables as (
    select
        population,
        sex,
        max(year) as last_year,
        arg_max(up_to_age, year) as up_to_age
    from life_tables
    semi join exposures using (population, sex)
    where stratum = 'all'
    group by population, sex
),

offered as (
    select
        population,
        sex,
        scheme,
        0 as position
    from tables
    inner join schemes using (population)
    where scheme_position = 1
    union all
    select
        population,
        sex,
        scheme,
        1 as position
    from bases
)

select
    population,
    sex,
    bases.analysis,
    scheme,
    tables.last_year as first_year,
    tables.last_year,
    bases.year,
    bases.final_year,
    tables.up_to_age,
    populations.life_table,
    bases.analysis is not null as has_annuity
from offered
inner join tables using (population, sex)
inner join populations using (population)
left join bases using (population, sex, scheme)
qualify position = min(position) over (partition by population, sex, scheme)
order by population, sex, position
