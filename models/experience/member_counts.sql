with sound as (
    select
        population,
        count(*) as sound
    from {{ source('raw', 'members') }}
    group by all
),

used as (
    select
        population,
        sum(rows_begun) as used
    from {{ ref('member_spells') }}
    group by all
)

select
    population,
    unnest(['used', 'repeated', 'not_chosen', 'outside_study', 'faulty']) as outcome,
    unnest([used, repeated, not_chosen, sound - used, faulty])::bigint as rows  -- noqa: RF04
from {{ source('raw', 'studies') }}
inner join sound using (population)
inner join used using (population)
