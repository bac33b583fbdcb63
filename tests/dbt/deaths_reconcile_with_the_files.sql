-- In every scheme and year, the deaths kept and those reported as left out make the files' total.
-- Deaths count as left out only so far as the files have some that no kept cell could take.
with file_cells as (
    select
        population,
        stratum,
        sex,
        year,
        age_from,
        age_to,
        stratum is null or sex is null or age_from is null as is_unknown,
        sum(deaths) as deaths
    from {{ source('raw', 'deaths') }}
    group by all
),

in_files as (
    select
        population,
        year,
        sum(deaths) as deaths
    from file_cells
    group by all
),

left_out as (
    select
        population,
        year,
        sum(deaths) as deaths
    from {{ ref('deaths_by_code') }}
    inner join {{ ref('numbered_codes') }} using (code_id)
    where cell_id is null
    group by all
),

outside as (
    select file_cells.*
    from file_cells
    anti join {{ ref('exposures') }} as cells
        on
            file_cells.population = cells.population
            and file_cells.stratum = cells.stratum
            and file_cells.sex = cells.sex
            and file_cells.year = cells.year
            and {{ within_ages('file_cells', 'cells') }}
    where file_cells.deaths > 0 and not file_cells.is_unknown

    union all

    select file_cells.*
    from file_cells
    anti join {{ ref('exposures') }} as cells
        on
            file_cells.population = cells.population
            and file_cells.year = cells.year
            and cells.exposure > 0
            and coalesce(file_cells.stratum = cells.stratum, true)
            and coalesce(file_cells.sex = cells.sex, true)
            and (file_cells.age_from is null or {{ within_ages('file_cells', 'cells') }})
    where file_cells.deaths > 0 and file_cells.is_unknown
),

-- Deaths of unknown age, sex or stratum may follow the others of their year out.
may_go as (
    select * from outside

    union

    select * from file_cells
    semi join outside using (population, year)
    where is_unknown
),

allowed as (
    select
        population,
        year,
        sum(deaths) as deaths
    from may_go
    group by all
),

kept as (
    select
        population,
        scheme,
        year,
        sum(deaths) as deaths
    from {{ ref('mortality') }}
    group by all
)

select
    population,
    scheme,
    year,
    in_files.deaths as deaths_in_files,
    coalesce(kept.deaths, 0)
    + least(coalesce(left_out.deaths, 0), coalesce(allowed.deaths, 0)) as deaths_found
from in_files
inner join {{ source('raw', 'schemes') }} using (population)
left join kept using (population, scheme, year)
left join left_out using (population, year)
left join allowed using (population, year)
where abs(deaths_in_files - deaths_found) > 1e-9 * (1 + deaths_in_files)
