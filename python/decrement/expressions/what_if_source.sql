-- The rates that what_if is to shock, checked against the warehouse: one row. It follows a step
-- `given`, which holds the arguments as they came. In a macro a bare name that matches an argument
-- is that argument, so those columns are always qualified.
with futures as (
    select analyses.*
    from analyses
    semi join given on analyses.population = given.population
    where analyses.method in ('trend_break', 'lee_carter', 'forecast')
),

schemes as (
    select distinct
        causes.scheme,
        causes.scheme_position
    from causes
    semi join given on causes.population = given.population
),

cells as (
    select
        exposures.* exclude (exposure, initial_exposure),
        null::varchar as scenario
    from exposures
    semi join given on exposures.population = given.population and given.analysis is null
    union all by name
    select rates.*
    from scenario_rates as rates
    semi join given on rates.population = given.population and rates.analysis = given.analysis
    union all by name
    select rates.*
    from projected_rates as rates
    semi join given on rates.population = given.population and rates.analysis = given.analysis
    union all by name
    select rates.*
    from forecast_rates as rates
    semi join given on rates.population = given.population and rates.analysis = given.analysis
),

known as (
    select
        (select list(populations.population order by populations.population) from populations)
            as names,
        (select list(futures.analysis order by futures.analysis) from futures) as analyses,
        (select list(schemes.scheme order by schemes.scheme_position) from schemes) as schemes,
        list_sort(list_distinct(list(distinct cells.scenario))) as scenarios,
        list_sort(list(distinct cells.stratum)) as strata,
        list_sort(list(distinct cells.sex)) as sexes,
        list_sort(list(distinct cells.age_from)) as band_starts,
        min(cells.age_from) as first_age,
        max(coalesce(cells.age_to, 9999)) as last_age,
        min(cells.year) as first_year,
        max(cells.year) as last_year
    from cells
),

checked as (
    select
        known.* exclude (names, analyses, schemes, scenarios),
        given.population,
        given.population as causes_population,
        false as follows_lives,
        given.analysis,
        coalesce(schemes.scheme, given.scheme, futures.scheme) as scheme,
        coalesce(given.scenario, if(futures.method = 'trend_break', 'continue', null)) as scenario,
        coalesce(futures.life_table, populations.life_table) as method,
        known.first_year as first_shocked_year,
        given.shocks,
        {
            'factor': given.factor, 'ages': given.ages, 'years': given.years,
            'sex': given.sex, 'stratum': given.stratum
        } as defaults,
        case
            when populations.population is null
                then format(
                        'There is no population ''{}''. Use one of: {}.',
                        coalesce(given.population, ''), array_to_string(known.names, ', ')
                    )
            when given.population not in (select life_tables.population from life_tables)
                then 'The population has no life tables to shock. See data_quality.'
            when futures.analysis is null and coalesce(given.analysis, given.scenario) is not null
                then format(
                        'No analysis ''{}'' has future rates. Set `analysis` to one of: {}.',
                        coalesce(given.analysis, ''),
                        coalesce(array_to_string(known.analyses, ', '), '(none)')
                    )
            when known.first_year is null then 'The analysis has no rates. See data_quality.'
            when lower(given.scheme) != lower(futures.scheme)
                then format('The analysis has the scheme {}. Leave out `scheme`.', futures.scheme)
            when given.scheme is not null and schemes.scheme is null
                then format(
                        'There is no scheme ''{}''. Use one of: {}.',
                        given.scheme, array_to_string(known.schemes, ', ')
                    )
            when not list_contains(known.scenarios, given.scenario)
                then format(
                        'There is no scenario ''{}''. Use one of: {}.',
                        given.scenario, coalesce(array_to_string(known.scenarios, ', '), '(none)')
                    )
            when coalesce(len(given.shocks), 0) = 0 then 'Give at least one cause.'
        end as fault
    from given
    cross join known
    left join populations on given.population = populations.population
    left join futures on given.analysis = futures.analysis
    left join schemes on lower(given.scheme) = lower(schemes.scheme)
)

select * exclude (fault)
from checked
where if(checked.fault is null, true, error(checked.fault))
