with schemes as (
    select
        population,
        scheme
    from {{ source('raw', 'schemes') }}
    inner join {{ source('raw', 'populations') }} as settings using (population)
    where settings.redistribute is not null and scheme != 'total'

    union

    select
        population,
        scheme
    from {{ source('raw', 'comparability') }}
),

parts as (
    select * from {{ ref('code_rules') }}
    semi join schemes using (population, scheme)
),

as_coded as (
    select
        parts.population,
        parts.scheme,
        parts.cause,
        deaths.year,
        sum(deaths.deaths * parts.share) as deaths_as_coded,
        sum(deaths.redistributed * parts.share) as by_redistribution
    from {{ ref('deaths_by_code') }} as deaths
    inner join {{ ref('kept_cells') }} as cells using (cell_id)
    inner join parts using (code_id)
    where {{ part_fits('cells', 'parts') }}
    group by all
),

published as (
    select
        population,
        scheme,
        cause,
        year,
        sum(deaths) as deaths
    from {{ ref('mortality') }}
    semi join schemes using (population, scheme)
    group by all
)

select
    as_coded.*,
    -- Rounding leaves an exact 0 where no ratio applies.
    round(coalesce(published.deaths, 0) - as_coded.deaths_as_coded - as_coded.by_redistribution, 6)
    + 0 as by_comparability,
    coalesce(published.deaths, 0) as deaths
from as_coded
left join published using (population, scheme, cause, year)
where as_coded.deaths_as_coded > 0
