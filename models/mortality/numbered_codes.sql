-- Each population's codes that have deaths. To go by `code_id` halves the time of later steps.
with codes as (
    select distinct
        population,
        icd_revision,
        code
    from {{ source('raw', 'deaths') }}
    where deaths > 0
),

kinds as (
    select
        population,
        icd_revision,
        code,
        bool_and({{ is_ill_defined('icd_revision', 'first_code', 'last_code') }}) as is_ill_defined,
        bool_and({{ is_external('icd_revision', 'first_code', 'last_code') }}) as is_external
    from {{ source('raw', 'code_ranges') }}
    group by all
)

select
    codes.*,
    row_number() over (order by population, icd_revision, code)::integer as code_id,
    kinds.is_ill_defined,
    -- Of labels, only the remainder that a total leaves is known to hold diseases.
    coalesce(not (kinds.is_ill_defined or kinds.is_external), code = 'All other causes')
        as is_disease
from codes
left join kinds using (population, icd_revision, code)
