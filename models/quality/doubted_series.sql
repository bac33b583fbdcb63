with analyses as (
    select
        *,
        coalesce(json_extract(settings, '$.exclude_years')::integer[], []) as excluded_years,
        method = 'forecast' and json_extract_string(settings, '$.model') = 'changing_trend'
        and coalesce(json_extract_string(settings, '$.excess_fade')::double != 0, true) as has_tail
    from {{ source('raw', 'analyses') }}
),

own as (
    select
        population,
        analyses.analysis,
        doubted.stratum,
        doubted.sex,
        doubted.cause,
        doubted.last_year as year,
        coalesce(doubted.problem, 'estimated_counts') as problem
    from {{ ref('doubted_periods') }} as doubted
    inner join analyses using (population)
    where
        doubted.first_year = doubted.last_year
        and doubted.scheme in (analyses.scheme, 'total')
        and doubted.last_year between analyses.first_year and analyses.last_year
        and (
            not list_contains(analyses.excluded_years, doubted.last_year)
            -- The excess of a recent last excluded year is carried on. A part year has none.
            or analyses.has_tail and doubted.last_year > analyses.last_year - 5
            and not list_contains(analyses.excluded_years, doubted.last_year + 1)
            and coalesce(doubted.problem != 'partial_year', true)
        )
        -- A stated basis is fitted to nothing.
        and json_extract_string(analyses.settings, '$.percent') is null
        and {{ is_doubted('doubted', 'analyses.ages') }}
),

with_references as (
    select * from own
    union all
    select own.* replace (analyses.population as population, analyses.analysis as analysis)
    from analyses
    cross join (values ('$.reference'), ('$.forecast')) as links (path)
    inner join own
        on
            json_extract_string(analyses.settings, links.path || '[0]') = own.population
            and json_extract_string(analyses.settings, links.path || '[1]') = own.analysis
    where own.stratum = 'all'
)

select
    * exclude (problem),
    min(problem) as problem
from with_references
group by all
