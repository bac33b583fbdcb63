-- The shocks of what_if or annuity, checked: one row a shock. It follows a step `source`, whose one
-- row has the list `shocks`, their `defaults`, and what there is to be shocked.
with schemes as (
    select
        causes.scheme,
        causes.scheme_position,
        list(causes.cause order by causes.cause) as cause_names,
        list(lower(causes.cause) order by causes.cause) as folded_names
    from causes
    semi join source on causes.population = source.causes_population
    group by all
),

entries as (
    select
        source.defaults,
        unnest(source.shocks) as shock
    from source
),

listed as (
    select
        -- A rate that is only added is a new cause's, whose name is of no account.
        shock['add'] is not null and coalesce(shock['factor'], defaults['factor']) is null
            as is_new,
        if(is_new, 'all', shock['cause']) as cause,
        if(is_new, 1, coalesce(shock['factor'], defaults['factor'])) as factor,
        coalesce(shock['add'], 0) as added,
        replace(coalesce(shock['born'], '0+'), '–', '-') as born,
        shock['fade_out'] as fade_out,
        coalesce(shock['add']::varchar, shock['fade_out']::varchar, shock['born']) is not null
            as needs_lives,
        replace(coalesce(shock['ages'], defaults['ages'], '0+'), '–', '-') as ages,
        replace(coalesce(shock['years'], defaults['years'], '0+'), '–', '-') as years,
        nullif(coalesce(shock['sex'], defaults['sex']), 'all') as sex,
        nullif(coalesce(shock['stratum'], defaults['stratum']), 'all') as stratum,
        coalesce(shock['phase_in'], 1) as phase_in
    from entries
),

-- A range is 65, 50-84 or 65+. Anything else has null ends.
ranged as (
    select
        listed.*,
        try_cast(regexp_extract(listed.ages, '^(\d+)(-\d+|\+)?$', 1) as integer) as age_from,
        if(listed.ages like '%+', 9999, try_cast(split(listed.ages, '-')[-1] as integer)) as age_to,
        try_cast(regexp_extract(listed.years, '^(\d+)(-\d+|\+)?$', 1) as integer) as year_from,
        if(listed.years like '%+', 9999, try_cast(split(listed.years, '-')[-1] as integer))
            as year_to,
        try_cast(regexp_extract(listed.born, '^(\d+)(-\d+|\+)?$', 1) as integer) as born_from,
        if(listed.born like '%+', 9999, try_cast(split(listed.born, '-')[-1] as integer)) as born_to
    from listed
),

-- With no scheme given, the first that has the most of the causes.
chosen as (
    select
        schemes.*,
        (
            select string_agg(listed.scheme, ', ' order by listed.scheme_position)
            from schemes as listed
        ) as scheme_names
    from schemes
    cross join source
    where coalesce(source.scheme = schemes.scheme, true)
    order by
        (
            select count(*) from ranged
            where list_contains(schemes.folded_names, lower(ranged.cause))
        ) desc,
        schemes.scheme_position asc
    limit 1
),

checked as (
    select
        chosen.scheme,
        -- A name is found in any case, and goes on as the warehouse spells it.
        (chosen.cause_names || ['all'])[
            list_position(chosen.folded_names || ['all'], lower(shock.cause))
        ] as spelt,
        shock.* exclude (
            cause, ages, years, born, year_from, year_to, fade_out, is_new, needs_lives
        ),
        if(shock.year_from = 0, source.first_shocked_year, shock.year_from) as year_from,
        -- One with no last year fades as soon as it has its full strength.
        if(
            shock.fade_out is not null and shock.year_to = 9999,
            if(shock.year_from = 0, source.first_shocked_year, shock.year_from)
            + try_cast(shock.phase_in as integer) - 1,
            shock.year_to
        ) as year_to,
        coalesce(shock.fade_out, 1) as fade_out,
        case
            when shock.needs_lives and not source.follows_lives
                then 'add, fade_out and born are for annuity and cash_flows, and not for what_if.'
            when spelt is null
                then format(
                        'There is no cause ''{}'' in the scheme {}. Use one of: {}.{}',
                        coalesce(shock.cause, ''), chosen.scheme,
                        array_to_string(chosen.cause_names, ', '),
                        if(source.analysis is null, ' Schemes: ' || chosen.scheme_names || '.', '')
                    )
            when not coalesce(shock.factor between 0 and 1e6, false)
                then format(
                        'The factor of {} is {}. Give 0 to a million: 0.8 is a fall of 20%.',
                        shock.cause, coalesce(shock.factor::varchar, 'missing')
                    )
            when not (shock.phase_in between 1 and 1000 and shock.phase_in % 1 = 0)
                then format('phase_in is {}. Give a whole number of years from 1.', shock.phase_in)
            when not (shock.fade_out between 1 and 1000 and shock.fade_out % 1 = 0)
                then format('fade_out is {}. Give a whole number of years from 1.', shock.fade_out)
            when shock.added not between 0 and 1
                then format('add is {}. Give 0 to 1: 0.001 is a death in 1,000 years.', shock.added)
            when not coalesce(shock.born_to >= greatest(shock.born_from, 1800), false)
                then format('born is ''{}''. Give years of birth, like 1950-1959.', shock.born)
            when not list_contains(source.sexes, shock.sex)
                then format(
                        'There is no sex ''{}''. Use one of: {}.',
                        shock.sex, array_to_string(source.sexes, ', ')
                    )
            when not list_contains(source.strata, shock.stratum)
                then format(
                        'There is no stratum ''{}''. Use one of: {}.',
                        shock.stratum, array_to_string(source.strata, ', ')
                    )
            when
                shock.age_from + shock.age_to is null
                or shock.age_to < greatest(shock.age_from, source.first_age)
                or not list_contains(source.band_starts, greatest(shock.age_from, source.first_age))
                or shock.age_to < source.last_age
                and not list_contains(source.band_starts, shock.age_to + 1)
                then format(
                        'The ages ''{}'' are not whole bands, like 50-84 or 65+. They start at {}.',
                        shock.ages, array_to_string(source.band_starts, ', ')
                    )
            when
                shock.year_from + shock.year_to is null
                or shock.year_to < shock.year_from
                or shock.year_to + coalesce(shock.fade_out - 1, 0) < source.first_year
                or shock.year_from > source.last_year
                then format(
                        'There are no rates for the years ''{0}''. Try {2}, {1}-{2} or {1}+.',
                        shock.years, source.first_year, source.last_year
                    )
        end as fault
    from ranged as shock
    cross join source
    left join chosen on true
)

select * exclude (fault) rename (spelt as cause)
from checked
where if(checked.fault is null, true, error(checked.fault))
