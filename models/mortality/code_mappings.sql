{{ config(materialized='parquet') }}

with by_cause as (
    select
        population,
        scheme,
        icd_revision,
        code,
        cause,
        matched_by,
        sum(deaths) as deaths
    from {{ ref('code_parts') }}
    group by all
)

select
    population,
    scheme,
    icd_revision,
    code,
    first(cause order by deaths desc, cause asc) as cause,
    sum(deaths) as deaths,
    matched_by
from by_cause
group by all
order by all
