-- Each cell has the deaths that the files give it, and more only in a year with some to share out.
with in_files as (
    select
        population,
        stratum,
        sex,
        year,
        age_from,
        age_to,
        sum(deaths) as deaths
    from {{ source('raw', 'deaths') }}
    group by all
),

unknown as (
    select
        population,
        year,
        sum(deaths) as deaths
    from in_files
    where stratum is null or sex is null or age_from is null
    group by all
),

cells as (
    select
        cells.population,
        cells.stratum,
        cells.sex,
        cells.year,
        cells.age_from,
        cells.deaths as deaths_found,
        coalesce(sum(in_files.deaths), 0) as deaths_in_files
    from {{ ref('mortality') }} as cells
    left join in_files
        on
            cells.population = in_files.population
            and cells.stratum = in_files.stratum
            and cells.sex = in_files.sex
            and cells.year = in_files.year
            and {{ within_ages('in_files', 'cells') }}
    anti join {{ ref('stratum_members') }} as groupings on cells.population = groupings.population
    where cells.scheme = 'total'
    group by all
)

select cells.*
from cells
left join unknown using (population, year)
where
    deaths_found < deaths_in_files * (1 - 1e-9)
    or deaths_found > (deaths_in_files + coalesce(unknown.deaths, 0)) * (1 + 1e-9)
