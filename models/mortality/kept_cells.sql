-- The cells that the warehouse keeps. A population has one unbroken run of ages, the same in every
-- year, sex and stratum, so that its rates compare. Where exposures have holes, either some ages or
-- some years must go: the choice is the one that keeps most, by deaths times cells.
with cells as (
    select
        *,
        coalesce(lag(age_to) over by_age != age_from - 1, true) as starts_run
    from {{ ref('usable_cells') }}
    window by_age as (partition by population, stratum, sex, year order by age_from)
),

with_run_start as (
    select
        *,
        max(age_from) filter (starts_run) over by_age as run_from
    from cells
    window by_age as (partition by population, stratum, sex, year order by age_from)
),

with_runs as (
    select
        *,
        max(age_from) over (partition by population, stratum, sex, year, run_from) as run_to
    from with_run_start
),

runs as (
    select
        population,
        run_from,
        run_to,
        age_from,
        count(*) as cells,
        sum(deaths) as deaths
    from with_runs
    group by all
),

ends as (
    select distinct
        population,
        run_from,
        run_to
    from runs
),

spans as (
    select distinct
        lower_end.population,
        lower_end.run_from as span_from,
        upper_end.run_to as span_to
    from ends as lower_end
    inner join ends as upper_end using (population)
),

scored as (
    select
        spans.*,
        sum(runs.cells) * (1 + sum(runs.deaths)) as score
    from spans
    inner join runs
        on
            spans.population = runs.population
            and spans.span_from >= runs.run_from
            and spans.span_to <= runs.run_to
            and runs.age_from between spans.span_from and spans.span_to
    group by all
),

best as (
    select *
    from scored
    window by_score as (partition by population order by score desc, span_from asc, span_to asc)
    qualify row_number() over by_score = 1
)

select
    with_runs.* exclude (starts_run, run_from, run_to),
    row_number() over (order by with_runs.population, stratum, sex, year, age_from)::integer
        as cell_id
from with_runs
inner join best
    on
        with_runs.population = best.population
        and with_runs.run_from <= best.span_from
        and with_runs.run_to >= best.span_to
        and with_runs.age_from between best.span_from and best.span_to
