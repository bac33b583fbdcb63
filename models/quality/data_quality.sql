with checked as (
    select * from {{ source('raw', 'problems') }}
),

-- `decrement check` gives the problems of coverage as well, and finds their file and line. Years
-- may be left out for want of deaths or of exposures, and only the second affects any deaths.
coverage as (
    select distinct
        coverage.* replace (coalesce(checked.severity, coverage.severity) as severity),
        checked.file,
        checked.line
    from {{ ref('coverage_problems') }} as coverage
    left join checked
        on
            coverage.population = checked.population
            and coverage.problem = checked.problem
            and (coverage.deaths_affected > 0) = (checked.deaths_affected is not null)
),

problems as (
    select * from checked
    anti join coverage using (population, problem)
    union all by name
    select * from coverage
    union all by name
    select * from {{ ref('mapping_problems') }}
    union all by name
    -- A scheme's ages are always ragged, and its members cannot be given in other bands.
    select
        rates.* replace (
            if(studies.population is null or problem = 'not_all_deaths', severity, 'note')
                as severity
        )
    from {{ ref('rate_problems') }} as rates
    inner join {{ source('raw', 'populations') }} as populations using (population)
    left join {{ source('raw', 'studies') }} as studies
        on coalesce(populations.parent, populations.population) = studies.population
    union all by name
    select * from {{ ref('experience_problems') }}
    {% for method in analysis_methods().split() %}
        union all by name
        select * from {{ fitted(method, 'data_quality') }}
    {% endfor %}
)

select
    population,
    row_number() over (
        partition by population
        order by
            severity desc, deaths_affected desc nulls last,
            problem asc, analysis asc, message asc, file asc, line asc
    )::integer as number,
    severity,
    problem,
    analysis,
    message,
    nullif(deaths_affected, 0) as deaths_affected,
    remedy,
    file,
    line,
    first_year,
    last_year,
    nullif(stratum, 'all') as stratum,
    nullif(sex, 'all') as sex,
    nullif(cause, 'all') as cause,
    nullif(ages, '0+') as ages,
    coalesce(problems.dataset, populations.dataset) as dataset
from problems
left join {{ source('raw', 'populations') }} as populations using (population)
