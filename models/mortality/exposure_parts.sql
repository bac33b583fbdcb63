-- What each year's exposure is made of: one count, or half of each of two 1 January counts.
-- A count on 31 December is that of the next 1 January.
with counts as (
    select * from {{ source('raw', 'exposures') }}
    union all by name
    select * from {{ ref('intercensal_exposures') }}
),

given as (
    select
        * exclude (year, kind),
        if(kind = 'december', year + 1, year) as year,
        if(kind = 'december', 'january', kind) as kind
    from counts
),

parts as (
    select
        *,
        'whole' as part
    from given
    where kind != 'january'

    union all

    select
        * replace (exposure / 2 as exposure),
        'opening' as part
    from given
    where kind = 'january' and territory is distinct from 'old'

    union all

    select
        * replace (year - 1 as year, exposure / 2 as exposure),
        'closing' as part
    from given
    where kind = 'january' and territory is distinct from 'new'
)

select * exclude (territory)
from parts
window one_year as (partition by population, stratum, sex, year)
qualify
    case
        when bool_or(part = 'whole') over one_year then part = 'whole'
        else bool_or(part = 'opening') over one_year and bool_or(part = 'closing') over one_year
    end
