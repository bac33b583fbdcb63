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
),

given_parts as (
    select distinct
        population,
        stratum,
        sex,
        year,
        part
    from parts
),

usable as (
    select * from given_parts
    window one_year as (partition by population, stratum, sex, year)
    qualify if(bool_or(part = 'whole') over one_year, part = 'whole', count(*) over one_year = 2)
)

select * exclude (territory)
from parts
semi join usable using (population, stratum, sex, year, part)
