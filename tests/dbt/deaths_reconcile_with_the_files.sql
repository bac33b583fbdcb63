-- In every scheme and year, the deaths kept and those reported as left out make the files' total.
with in_files as (
    select
        population,
        year,
        sum(deaths) as deaths
    from {{ source('raw', 'deaths') }}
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
    coalesce(kept.deaths, 0) + coalesce(left_out.deaths, 0) as deaths_found
from in_files
inner join {{ source('raw', 'schemes') }} using (population)
left join kept using (population, scheme, year)
left join left_out using (population, year)
where abs(deaths_in_files - deaths_found) > 1e-9 * (1 + deaths_in_files)
