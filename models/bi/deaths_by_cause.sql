with cells as (
    {{ labelled_cells() }}
),

main_causes as (
    select * from {{ ref('causes') }}
    where scheme_position = 1
),

-- A label has one place in all populations, or a tool could not sort the one column by the other.
places as (
    select
        label,
        row_number() over (order by bool_or(is_residual), sum(deaths) desc, label asc) as place
    from main_causes
    inner join {{ ref('populations') }} as populations using (population)
    where populations.parent is null
    group by label
)

select
    population,
    cells.population_label,
    stratum,
    cells.stratum_order,
    sex,
    year,
    age_from,
    cells.age_to,
    cells.age_label,
    cause,
    label as cause_label,
    places.place::integer as cause_order,
    mortality.deaths,
    cells.cell,
    {{ doubt('doubted.problem', 'doubted.guessed_deaths', 'mortality.deaths') }} <= 0
        as is_reliable,
    cells.parent
from {{ ref('mortality') }} as mortality
inner join main_causes using (population, scheme, cause)
inner join places using (label)
-- Given an inner join here, DuckDB holds a copy of each cell for every cause.
left join cells using (population, stratum, sex, year, age_from)
left join {{ ref('doubted_cells') }} as doubted
    using (population, stratum, sex, year, age_from, scheme, cause)
order by population, cells.stratum_order, sex, year, age_from, cause_order, cause
