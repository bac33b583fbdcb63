with excess as (
    select * exclude (is_reliable) from {{ fitted('excess_deaths', 'excess_deaths') }}
),

doubted as (
    select
        series.*,
        series.year between json_extract(analyses.settings, '$.first_year')::integer
        and json_extract(analyses.settings, '$.last_year')::integer as is_in_baseline
    from {{ ref('doubted_series') }} as series
    inner join {{ source('raw', 'analyses') }} as analyses using (population, analysis)
),

doubted_years as (
    select
        * exclude (year, problem, is_in_baseline),
        bool_or(is_in_baseline) as is_baseline_doubted,
        list(year) as years
    from doubted
    group by all
)

select
    excess.* exclude (model),
    excess.excess is not null and {{ has_enough_deaths('greatest(deaths, expected)') }}
    and not coalesce(is_baseline_doubted or list_contains(years, year), false) as is_reliable,
    excess.model
from excess
left join doubted_years using (population, analysis, stratum, sex, cause)
