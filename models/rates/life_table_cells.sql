-- All-cause deaths and exposure by age, for each year and for each period that pools several.
with cells as (
    select
        *,
        year as first_year
    from {{ ref('pooled_mortality') }}
    union all by name
    select * from {{ ref('period_mortality') }}
    where first_year < year
)

select
    cells.* exclude (scheme, cause, series, place),
    populations.life_table as method
from cells
inner join {{ source('raw', 'populations') }} as populations using (population)
anti join {{ ref('extracts') }} using (population)
where cells.scheme = 'total'
