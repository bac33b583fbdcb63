-- The arguments of annuity, checked against the warehouse: one row. It follows a step `given`,
-- which holds them as they came. In a macro a bare name that matches an argument is that argument,
-- so those columns are always qualified.
with forecasts as (
    select analyses.*
    from analyses
    semi join given on analyses.population = given.population
    where analyses.method = 'forecast'
),

bases as (
    select
        rates.analysis,
        list_sort(list(distinct rates.stratum)) as strata,
        list_sort(list(distinct rates.sex)) as sexes,
        min(rates.age) as first_age,
        min(rates.year) as first_year,
        min(rates.year) filter (rates.is_forecast) as first_forecast_year,
        max(rates.year) as last_table_year
    from valuation_rates as rates
    semi join given
        on rates.population = given.population and coalesce(rates.analysis = given.analysis, true)
    group by all
    order by rates.analysis
    limit 1
),

known as (
    select
        (select list(populations.population order by populations.population) from populations)
            as names,
        (select list(forecasts.analysis order by forecasts.analysis) from forecasts) as analyses,
        (
            select min(notes.message || ' ' || notes.remedy)
            from data_quality as notes
            semi join given
                on
                    notes.population = given.population
                    and coalesce(notes.analysis = given.analysis, true)
            where notes.problem in ('no_valuation_basis', 'not_all_deaths')
        ) as why_not
),

terms as (
    select
        given.* exclude (analysis, year),
        bases.*,
        forecasts.scheme,
        coalesce(given.year, bases.first_forecast_year) as year,
        bases.last_table_year + 100 as last_year,
        120 as last_age,
        -- The ages that can be valued: the table must have both lives, as they are rated.
        if(given.spouse_share > 0, greatest(given.spouse_age_gap, 0), 0) as spouse_younger_by,
        greatest(bases.first_age - given.age_rating + spouse_younger_by, 0) as youngest,
        120 - given.age_rating as oldest
    from given
    left join bases on true
    left join forecasts on bases.analysis = forecasts.analysis
),

-- Each number that was given, with the limits that it must keep.
-- noqa: disable=LT09
numbers (position, name, value, lowest, highest, is_whole, hint) as (
    select 1, 'frequency', terms.frequency, 1, 365, true, '12 is monthly' from terms
    union all
    select 2, 'interest', unnest(terms.interest), -0.2, 0.99, false, '0.03 is 3%' from terms
    union all
    select 3, 'increase', terms.increase, -0.99, 0.99, false, '0.02 is 2%' from terms
    union all
    select 4, 'term', coalesce(terms.term, 0), 0, 1000, true, 'years' from terms
    union all
    select 5, 'deferred', terms.deferred, 0, 120, true, 'years' from terms
    union all
    select 6, 'percent_of_table', terms.percent_of_table, 5, 1e4, false, '90 is 90%' from terms
    union all
    select 7, 'age_rating', terms.age_rating, -50, 50, true, 'years older' from terms
    union all
    select 8, 'spouse_share', terms.spouse_share, 0, 1, false, '0.5 is half' from terms
    union all
    select 9, 'spouse_age_gap', terms.spouse_age_gap, -80, 80, true, 'years younger' from terms
    union all
    select 10, 'year', terms.year, terms.first_year, terms.last_year, true, 'one year' from terms
    union all
    select 11, 'ages', unnest(terms.ages), terms.youngest, terms.oldest, true, 'one, or a list'
    from terms
),

-- noqa: enable=LT09
wrong_number as (
    select
        arg_min(
            format(
                '`{}` has {}. Give a {}number from {:g} to {:g} ({}).',
                name, coalesce(format('{:g}', value), 'no number'), if(is_whole, 'whole ', ''),
                lowest::double, highest::double, hint
            ),
            position
        ) as fault
    from numbers
    where not coalesce(value between lowest and highest and (value % 1 = 0 or not is_whole), false)
),

checked as (
    select
        terms.*,
        case
            when not coalesce(list_contains(known.names, given.population), false)
                then format(
                        'There is no population ''{}''. Use one of: {}.',
                        coalesce(given.population, ''), array_to_string(known.names, ', ')
                    )
            when known.analyses is null
                then 'The population has no forecast. Add one with `method: forecast`, and build.'
            when not list_contains(known.analyses, given.analysis)
                then format(
                        'There is no forecast ''{}''. Set `analysis` to one of: {}.',
                        given.analysis, array_to_string(known.analyses, ', ')
                    )
            when terms.analysis is null
                then coalesce(known.why_not, 'There is no valuation basis. See data_quality.')
            when not coalesce(terms.basis in ('cohort', 'period'), false)
                then concat('There is no basis ''', terms.basis, '''. Use one of: cohort, period.')
            when terms.in_advance is null then '`in_advance` has no value. Give true or false.'
            when coalesce(len(terms.ages), 0) = 0 then 'Give `ages` as one age, or a list.'
            when coalesce(len(terms.interest), 0) = 0 then 'Give `interest` as a rate, or a list.'
            when wrong_number.fault is not null then wrong_number.fault
            when terms.spouse_share > 0 and terms.sexes != ['female', 'male']
                then 'A spouse''s pension needs rates for both sexes. Leave out `spouse_share`.'
        end as fault
    from terms
    cross join given
    cross join known
    cross join wrong_number
)

select
    checked.* exclude (fault),
    -- What shocks.sql needs besides. Here every age is a band.
    checked.year::integer as first_shocked_year,
    range(121) as band_starts,
    null::struct(factor double, ages varchar, years varchar, sex varchar, stratum varchar)
        as defaults
from checked
where if(checked.fault is null, true, error(checked.fault))
