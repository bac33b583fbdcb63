{{ config(materialized='parquet') }}

-- `code_rules`, with the deaths that each part takes.
with kept_deaths as not materialized (
    select
        deaths.code_id,
        cells.sex,
        cells.age_from,
        deaths.deaths
    from {{ ref('deaths_by_code') }} as deaths
    inner join {{ ref('kept_cells') }} as cells using (cell_id)
),

parts as not materialized (
    select * from {{ ref('code_rules') }}
),

scopes as (
    select distinct
        code_id,
        sex,
        age_from,
        age_to
    from parts
),

in_scopes as (
    select
        scopes.*,
        sum(kept_deaths.deaths) as deaths
    from kept_deaths
    inner join scopes using (code_id)
    where {{ part_fits('kept_deaths', 'scopes') }}
    group by all
),

with_deaths as (
    select
        parts.*,
        coalesce(in_scopes.deaths, 0) as deaths
    from parts
    left join in_scopes
        on
            parts.code_id = in_scopes.code_id
            and parts.sex = in_scopes.sex
            and parts.age_from = in_scopes.age_from
            and parts.age_to is not distinct from in_scopes.age_to
)

select
    population,
    scheme,
    icd_revision,
    code,
    cause,
    age_from,
    age_to,
    share,
    deaths * share as deaths,
    matched_by,
    sex
from with_deaths
order by all
