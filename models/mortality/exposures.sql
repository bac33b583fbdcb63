with deaths as (
    select
        cell_id,
        sum(deaths) as all_deaths
    from {{ ref('deaths_by_code') }}
    group by all
),

cells as (
    select
        kept.*,
        coalesce(deaths.all_deaths, 0) / 2 as half_of_deaths
    from {{ ref('kept_cells') }} as kept
    left join deaths using (cell_id)
),

converted as (
    select
        population,
        stratum,
        sex,
        year,
        age_from,
        age_to,
        cells.exposure - if(kind = 'initial', half_of_deaths, 0) as exposure,
        cells.exposure + if(kind = 'initial', 0, half_of_deaths) as initial_exposure
    from cells
),

in_groupings as (
    {{ in_groupings('converted') }}
)

select * from converted
union all
select
    * exclude (exposure, initial_exposure),
    sum(exposure) as exposure,
    sum(initial_exposure) as initial_exposure
from in_groupings
group by all
