{{ config(meta={'is_large': true}) }}

-- `code_rules`, with the deaths that each part takes.
with codes_by_age as (
    select
        population,
        icd_revision,
        code,
        age_from,
        coalesce(sum(deaths) filter (is_kept), 0) as deaths
    from {{ ref('deaths_by_code') }}
    group by all
),

codes as (
    select
        population,
        icd_revision,
        code,
        sum(deaths) as deaths
    from codes_by_age
    group by all
),

parts as not materialized (
    select * from {{ ref('code_rules') }}
),

with_deaths as (
    select
        parts.*,
        sum(if({{ starts_within('by_age', 'parts') }}, by_age.deaths, 0)) as deaths
    from parts
    inner join codes_by_age as by_age on {{ same_code('parts', 'by_age') }}
    where parts.age_from > 0 or parts.age_to is not null
    group by all

    union all

    select
        parts.*,
        codes.deaths
    from parts
    inner join codes on {{ same_code('parts', 'codes') }}
    where parts.age_from = 0 and parts.age_to is null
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
