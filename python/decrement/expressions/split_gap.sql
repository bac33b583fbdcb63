-- The gap between two life expectancies, by age and cause, from the published tables. It follows a
-- step `given`, which holds the arguments as they came. `all_cause_life_tables` is the ibis life
-- table of the step `all_cause_cells`.
with asked as (
    select
        columns(* exclude (at_age))::varchar,
        at_age::integer as at_age
    from given
),

places as (
    select
        unnest(['own', 'base']) as side,
        unnest([population, coalesce(base_population, population)]) as name,
        unnest([
            coalesce(stratum, 'all'),
            -- Another population seldom has the same strata.
            coalesce(base_stratum, if(base_population != population, null, stratum), 'all')
        ]) as stratum,
        unnest([sex, coalesce(base_sex, sex)]) as sex,
        unnest([years, coalesce(base_years, years)]) as years
    from asked
),

known as (
    select
        places.side,
        list_sort(list_distinct(list(distinct life_tables.stratum))) as strata,
        list_sort(list_distinct(list(distinct life_tables.sex))) as sexes
    from places
    left join life_tables on places.name = life_tables.population
    group by places.side
),

-- The usual sex is the first on the side `own`: `all`, or else the only one that it has.
series as (
    select
        places.* exclude (sex),
        coalesce(places.sex, arg_max(known.sexes[1], side) over ()) as sex,
        known.strata,
        known.sexes
    from places
    inner join known using (side)
),

series_years as (
    select distinct
        series.side,
        life_tables.year
    from series
    inner join life_tables
        on
            series.name = life_tables.population
            and series.stratum = life_tables.stratum
            and series.sex = life_tables.sex
),

latest as (
    select max(year)::varchar as years
    from series_years
    where
        side = 'own' and year in (
            select other.year from series_years as other, asked
            where other.side = 'base' or asked.base_years is not null
        )
),

periods as (
    select
        series.* exclude (years),
        replace(coalesce(series.years, latest.years), '–', '-') as period,
        try_cast(regexp_extract(period, '^(\d{4})(-\d{4})?$', 1) as integer) as first_year,
        try_cast(right(period, 4) as integer) as last_year
    from series
    cross join latest
),

checked_sides as (
    select
        periods.*,
        populations.life_table as method,
        case
            when populations.population is null
                then format(
                        'There is no population ''{}''. Use one of: {}.',
                        coalesce(name, ''),
                        (
                            select string_agg(known.population, ', ' order by known.population)
                            from populations as known
                        )
                    )
            when len(sexes) = 0 then format('{} has no life tables. See data_quality.', name)
            when not list_contains(strata, stratum)
                then format(
                        '{} has no stratum ''{}''. Use one of: {}.',
                        name, stratum, array_to_string(strata, ', ')
                    )
            when not list_contains(sexes, sex)
                then format(
                        '{} has no sex ''{}''. Set `sex` to one of: {}.',
                        name, sex, array_to_string(sexes, ', ')
                    )
            when period is null then null
            when
                coalesce(periods.last_year - periods.first_year + 1, 0) < 1
                or periods.last_year - periods.first_year + 1 != (
                    select count(*) from series_years
                    where
                        series_years.side = periods.side
                        and series_years.year between periods.first_year and periods.last_year
                )
                then format(
                        '{} has no life table for ''{}''. Give a year or a range within: {}.',
                        name, period,
                        (
                            select {{ year_list('series_years.year') }} from series_years
                            where series_years.side = periods.side
                        )
                    )
            when count(*) over (partition by name, stratum, sex, period) = 2
                then
                    'Both sides are the same. '
                    || 'Set `base_population`, `base_stratum`, `base_sex` or `base_years`.'
        end as fault
    from periods
    left join populations on periods.name = populations.population
),

first_fault as (
    select
        case
            when count(fault) > 0 then arg_max(fault, side)
            when count(period) < 2
                then 'The two have no year in common. Set `years` and `base_years`.'
        end as fault
    from checked_sides
),

sides as materialized (
    select checked_sides.*
    from checked_sides
    cross join first_fault
    where if(first_fault.fault is null, true, error(first_fault.fault))
),

common_schemes as (
    select
        causes.scheme,
        min(causes.scheme_position) filter (sides.side = 'own') as position
    from causes
    inner join sides on causes.population = sides.name
    group by causes.scheme
    having count(distinct sides.side) = 2
),

chosen as materialized (
    select
        coalesce(
            min(common_schemes.scheme) filter (lower(common_schemes.scheme) = lower(asked.scheme)),
            any_value(asked.scheme),
            arg_min(common_schemes.scheme, position)
        ) as name,
        list(common_schemes.scheme order by position) as names
    from common_schemes
    cross join asked
),

-- Each side's rows take its name as their population, since both may be of one population.
given_cells as (
    select
        sides.side as population,
        mortality.age_from,
        {{ last_age('mortality.age_to') }} + 1 as next_age,
        mortality.scheme,
        mortality.cause,
        sum(mortality.deaths) as deaths,
        sum(mortality.exposure) as exposure
    from mortality
    inner join sides on mortality.population = sides.name
    cross join chosen
    where
        sides.stratum in ('all', mortality.stratum)
        and sides.sex in ('all', mortality.sex)
        and mortality.year between sides.first_year and sides.last_year
        and mortality.scheme in ('total', chosen.name)
    group by all
),

edges as (
    select
        population,
        unnest([age_from, next_age]) as edge
    from given_cells
),

-- The finest bands that both sides can be put on.
common_bands as (
    select
        edge as age_from,
        lead(edge) over (order by edge) as next_age
    from edges
    group by edge
    having count(distinct population) = 2
),

cells as (
    select
        given_cells.population,
        '' as stratum,
        '' as sex,
        0 as year,
        common_bands.age_from,
        nullif(common_bands.next_age - 1, {{ last_age('null') }}) as age_to,
        given_cells.scheme,
        given_cells.cause,
        -- One rule for both, so that none of the gap is due to the rule.
        own.method,
        sum(given_cells.deaths) as deaths,
        sum(given_cells.exposure) as exposure
    from given_cells
    inner join sides as own on own.side = 'own'
    inner join common_bands
        on
            given_cells.age_from >= common_bands.age_from
            and given_cells.next_age <= common_bands.next_age
    group by all
),

all_cause_cells as (
    select * exclude (scheme, cause) from cells
    where scheme = 'total'
),

both_tables as materialized (
    select * from all_cause_life_tables
),

expectancies as (
    select
        age_from as at_age,
        max(life_expectancy) filter (population = 'own') as life_expectancy,
        max(life_expectancy) filter (population = 'base') as base_life_expectancy
    from both_tables
    group by age_from
    having count(life_expectancy) = 2
),

starts as (
    select list(at_age order by at_age) as ages from expectancies
),

pairs as materialized (
    select
        'own' as population,
        '' as stratum,
        '' as sex,
        0 as year,
        'base' as base_population,
        '' as base_stratum,
        '' as base_sex,
        0 as base_year,
        coalesce(asked.at_age, starts.ages[1]) as at_age
    from asked
    cross join starts
    cross join chosen
    where
        case
            when not list_contains(chosen.names, chosen.name)
                then error(format(
                        'The two do not share a scheme ''{}''. Use one of: {}.',
                        chosen.name, array_to_string(chosen.names, ', ')
                    ))
            when starts.ages is null then error('The two have no age band in common.')
            when not list_contains(starts.ages, asked.at_age)
                then error(format(
                        'The two life tables have no band that starts at {}. Use one of: {}.',
                        asked.at_age, array_to_string(starts.ages, ', ')
                    ))
            else true
        end
),

parts as (
    {{ decompose_across_populations('pairs', 'both_tables', 'cells') }}
)

select
    parts.scheme,
    parts.cause,
    parts.age_from::integer as age_from,
    parts.age_to::integer as age_to,
    parts.years as gap,
    at_age::integer as at_age,
    parts.up_to_age::integer as up_to_age,
    own.period as years,
    base.period as base_years,
    expectancies.life_expectancy,
    expectancies.base_life_expectancy
from parts
inner join expectancies using (at_age)
inner join chosen on parts.scheme = chosen.name
inner join sides as own on own.side = 'own'
inner join sides as base on base.side = 'base'
order by parts.age_from, parts.cause
