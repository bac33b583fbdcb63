-- What the methods are given: one row for each analysis, stratum and sex, with its deaths laid out
-- by cause, age and year. Strata are also pooled, and for `small_area` so are sexes.
with analyses as (
    select * from {{ source('raw', 'analyses') }}
),

sexes as (
    select distinct
        population,
        sex
    from {{ ref('exposures') }}
),

cells as (
    select
        analyses.analysis,
        analyses.ages,
        cells.*
    from {{ ref('pooled_mortality') }} as cells
    inner join analyses
        on
            cells.population = analyses.population
            and cells.scheme = analyses.scheme
            and cells.year between analyses.first_year and analyses.last_year
            and {{ within_ages('cells', 'analyses') }}
    left join sexes on cells.population = sexes.population and cells.sex = sexes.sex
    where sexes.sex is not null or analyses.method = 'small_area'
),

deaths as (
    select
        population,
        analysis,
        stratum,
        sex,
        list_sort(list(distinct cause)) as causes,
        list_sort(list(distinct year)) as years,
        list_sort(list(distinct age_from)) as age_from,
        arg_max_null(age_to, cells.age_from) as last_age_to,
        list(deaths order by cause, cells.age_from, year) as deaths
    from cells
    group by all
),

exposures as (
    select
        weights.population,
        analyses.analysis,
        weights.stratum,
        weights.sex,
        list(weights.exposure order by weights.age_from, weights.year) as exposure,
        list(weights.weight_per_death order by weights.age_from, weights.year) as weight_per_death
    from {{ ref('weights_per_death') }} as weights
    inner join analyses using (population, ages)
    where weights.year between analyses.first_year and analyses.last_year
    group by all
),

coding_changes as (
    select
        population,
        list(year order by year) as coding_changes
    from {{ source('raw', 'coding_changes') }}
    group by all
)

select
    deaths.*,
    exposures.exposure,
    exposures.weight_per_death,
    strata.position as stratum_position,
    analyses.method,
    analyses.life_table,
    analyses.life_expectancy_at,
    analyses.settings,
    coalesce(coding_changes.coding_changes, []) as coding_changes
from deaths
inner join exposures using (population, analysis, stratum, sex)
inner join analyses using (population, analysis)
left join {{ source('raw', 'strata') }} as strata using (population, stratum)
left join coding_changes using (population)
