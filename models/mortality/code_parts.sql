{{ config(materialized='parquet') }}

-- `code_rules`, with the deaths that each part takes.
with kept_deaths as not materialized (
    select
        deaths.code_id,
        cells.age_from,
        deaths.deaths
    from {{ ref('deaths_by_code') }} as deaths
    inner join {{ ref('kept_cells') }} as cells using (cell_id)
),

parts as not materialized (
    select * from {{ ref('code_rules') }}
),

age_ranges as (
    select distinct
        code_id,
        age_from,
        age_to
    from parts
),

in_ranges as (
    select
        age_ranges.*,
        sum(kept_deaths.deaths) as deaths
    from kept_deaths
    inner join age_ranges using (code_id)
    where {{ starts_within('kept_deaths', 'age_ranges') }}
    group by all
),

with_deaths as (
    select
        parts.*,
        coalesce(in_ranges.deaths, 0) as deaths
    from parts
    left join in_ranges
        on
            parts.code_id = in_ranges.code_id
            and parts.age_from = in_ranges.age_from
            and parts.age_to is not distinct from in_ranges.age_to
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
    matched_by
from with_deaths
order by all
