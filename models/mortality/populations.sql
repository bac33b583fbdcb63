with extents as (
    select
        population,
        min(year) as first_year,
        max(year) as last_year,
        min(age_from) as age_from,
        arg_max_null(age_to, age_from) as age_to
    from {{ ref('exposures') }}
    group by all
)

select
    population,
    settings.title,
    settings.source,
    extents.first_year,
    extents.last_year,
    {{ age_label('extents.age_from', 'extents.age_to') }} as ages,
    settings.standard_population,
    settings.life_table,
    settings.life_expectancy_at,
    settings.is_synthetic,
    settings.has_all_deaths,
    settings.terms_of_use,
    settings.parent,
    settings.dataset
from {{ source('raw', 'populations') }} as settings
inner join extents using (population)
