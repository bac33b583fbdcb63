-- What the methods are given: one row for each analysis, stratum and sex, with its deaths laid out
-- by cause, age and year. Strata are also pooled, and for `small_area` so are sexes.
{% set by_age_and_year = 'weights.age_from * 10000 + weights.year' %}

with analyses as (
    select * from {{ source('raw', 'analyses') }}
),

sexes as (
    select distinct
        population,
        sex
    from {{ ref('exposures') }}
),

surfaces as (
    select
        analyses.*,
        series.* exclude (population)
    from analyses
    inner join {{ ref('pooled_series') }} as series using (population)
    left join sexes on analyses.population = sexes.population and series.sex = sexes.sex
    where
        (sexes.sex is not null or analyses.method = 'small_area')
        and {{ in_slice('series.series') }}
),

deaths as (
    select
        series,
        surfaces.analysis,
        {{ ordered_list(
            'cells.deaths', '(cells.place::bigint * 1000 + cells.age_from) * 10000 + cells.year'
        ) }} as deaths
    from {{ ref('pooled_mortality') }} as cells
    inner join surfaces using (series, scheme)
    where
        cells.year between surfaces.first_year and surfaces.last_year
        and {{ within_ages('cells', 'surfaces') }}
        and {{ in_slice('cells.series') }}
    group by all
),

causes as (
    select
        population,
        scheme,
        list_sort(list(cause)) as causes
    from {{ ref('causes') }}
    group by all
),

exposures as (
    select
        surfaces.series,
        surfaces.analysis,
        list_sort(list_distinct(list(weights.year))) as years,
        list_sort(list_distinct(list(weights.age_from))) as age_from,
        arg_max_null(weights.age_to, weights.age_from) as last_age_to,
        {{ ordered_list('weights.exposure', by_age_and_year) }} as exposure,
        {{ ordered_list('weights.weight_per_death', by_age_and_year) }} as weight_per_death
    from {{ ref('weights_per_death') }} as weights
    inner join surfaces using (population, stratum, sex, ages)
    where weights.year between surfaces.first_year and surfaces.last_year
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
    population,
    analysis,
    stratum,
    surfaces.sex,
    causes.causes,
    exposures.years,
    exposures.age_from,
    exposures.last_age_to,
    deaths.deaths,
    exposures.exposure,
    exposures.weight_per_death,
    strata.position as stratum_position,
    surfaces.method,
    surfaces.life_table,
    surfaces.life_expectancy_at,
    surfaces.settings,
    coalesce(coding_changes.coding_changes, []) as coding_changes
from surfaces
inner join deaths using (series, analysis)
inner join exposures using (series, analysis)
inner join causes using (population, scheme)
left join {{ source('raw', 'strata') }} as strata using (population, stratum)
left join coding_changes using (population)
