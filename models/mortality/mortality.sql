{{ config(materialized='parquet') }}

-- Cells and causes go by number until the last step, which halves the time of those between.
with cells as (
    select
        exposures.*,
        row_number() over (order by population, stratum, sex, year, age_from)::integer as position,
        -- A grouping's cells are not among those that deaths are placed in.
        coalesce(kept.cell_id, 0 - position) as cell_id
    from {{ ref('exposures') }} as exposures
    left join {{ ref('kept_cells') }} as kept using (population, stratum, sex, year, age_from)
),

parts as (
    select
        parts.*,
        classes.class,
        dense_rank() over (order by parts.population, parts.scheme, parts.cause)::integer as place
    from {{ ref('code_rules') }} as parts
    inner join {{ ref('code_classes') }} as classes using (code_id)
    where classes.is_first
),

causes as (
    select distinct
        population,
        scheme,
        cause,
        place
    from parts
),

by_class as (
    select
        deaths.cell_id,
        classes.class,
        sum(deaths.deaths + deaths.redistributed) as deaths
    from {{ ref('deaths_by_code') }} as deaths
    inner join {{ ref('code_classes') }} as classes using (code_id)
    where deaths.cell_id is not null
    group by all
),

by_cause as (
    select
        by_class.cell_id,
        parts.place,
        sum(by_class.deaths * parts.share) as deaths
    from by_class
    -- Given an inner join here, DuckDB may pair each cell with every part first.
    left join cells using (cell_id)
    inner join parts on by_class.class = parts.class and {{ part_fits('cells', 'parts') }}
    group by all
),

recoded_causes as (
    select * from causes
    semi join {{ source('raw', 'comparability') }} using (population, scheme)
),

-- Deaths as the latest coding would have counted them: times the ratio of each later change.
recoded as (
    select
        by_cause.*,
        recoded_causes.scheme,
        by_cause.deaths * coalesce(product(ratios.ratio), 1) as recoded_deaths
    from by_cause
    inner join recoded_causes using (place)
    inner join cells using (cell_id)
    left join {{ source('raw', 'comparability') }} as ratios
        on
            cells.population = ratios.population
            and recoded_causes.scheme = ratios.scheme
            and recoded_causes.cause = ratios.cause
            and cells.year < ratios.year
            and ratios.sex in (cells.sex, 'all')
            and {{ starts_within('cells', 'ratios') }}
    where by_cause.deaths > 0
    group by by_cause.cell_id, by_cause.place, by_cause.deaths, recoded_causes.scheme
),

adjusted as (
    select * from by_cause
    anti join recoded_causes using (place)

    union all

    -- A change of coding cannot change how many died.
    select
        cell_id,
        place,
        recoded_deaths * (sum(recoded.deaths) over one / sum(recoded_deaths) over one) as deaths
    from recoded
    window one as (partition by cell_id, scheme)
),

members as (
    {{ in_groupings(ref('kept_cells')) }}
),

summed as (
    select
        population,
        cells.cell_id,
        adjusted.place,
        sum(adjusted.deaths) as deaths
    from members
    inner join adjusted using (cell_id)
    inner join cells using (population, stratum, sex, year, age_from)
    group by all
),

with_groupings as (
    select * from adjusted
    union all
    select * exclude (population) from summed
),

causes_with_deaths as (
    select * from causes
    semi join adjusted on causes.place = adjusted.place and adjusted.deaths > 0

    union all

    select distinct
        summed.population,
        causes.* exclude (population)
    from summed
    inner join causes using (place)
    where summed.deaths > 0
)

select
    population,
    cells.stratum,
    cells.sex,
    cells.year,
    cells.age_from,
    causes_with_deaths.scheme,
    causes_with_deaths.cause,
    cells.age_to,
    coalesce(with_groupings.deaths, 0) as deaths,
    cells.exposure,
    coalesce(with_groupings.deaths, 0) / nullif(cells.exposure, 0) as rate
from cells
inner join causes_with_deaths using (population)
left join with_groupings using (cell_id, place)
order by cells.position, place
