-- A number for each code, shared by those of its population that every scheme treats alike.
with distinct_parts as (
    select distinct
        scheme,
        cause,
        age_from,
        age_to,
        share,
        sex
    from {{ ref('code_rules') }}
),

parts as (
    select
        *,
        row_number() over () as part
    from distinct_parts
),

treatments as (
    select
        codes.population,
        codes.code_id,
        list_sort(list(parts.part)) as parts
    from {{ ref('code_rules') }} as codes
    inner join parts
        on
            codes.scheme = parts.scheme and codes.cause = parts.cause
            and codes.age_from = parts.age_from and codes.age_to is not distinct from parts.age_to
            and codes.share = parts.share and codes.sex = parts.sex
    group by all
)

select
    code_id,
    dense_rank() over (order by population, parts)::integer as class,
    row_number() over (partition by population, parts order by code_id) = 1 as is_first
from treatments
