with cells as (
    {{ labelled_cells() }}
),

all_causes as (
    select * from {{ ref('mortality') }}
    where scheme = 'total'
),

doubted as (
    select * from {{ ref('doubted_cells') }}
    where scheme = 'total'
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
    coalesce(all_causes.deaths, 0) as deaths,
    cells.exposure,
    cells.cell,
    {{ doubt('doubted.problem', 'doubted.guessed_deaths', 'coalesce(all_causes.deaths, 0)') }} <= 0
        as is_reliable,
    cells.parent
from cells
left join all_causes using (population, stratum, sex, year, age_from)
left join doubted using (population, stratum, sex, year, age_from)
order by population, cells.stratum_order, sex, year, age_from
