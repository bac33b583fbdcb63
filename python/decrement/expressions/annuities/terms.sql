-- The arguments of annuity or cash_flows, checked against the warehouse: one row. It follows a step
-- `given`, which holds them as they came. In a macro a bare name that matches an argument is that
-- argument, so those columns are always qualified.
with forecasts as (
    select analyses.*
    from analyses
    semi join given
        on
            analyses.population = given.population
            and (analyses.method = 'basis' or analyses.method = 'forecast' and not given.is_book)
),

extents as (
    select
        rates.analysis,
        list_sort(list(distinct rates.stratum)) as strata,
        list_sort(list(distinct rates.sex)) as sexes,
        min(rates.age) as first_table_age,
        min(rates.year) as first_year,
        min(rates.year) filter (rates.is_forecast) as first_forecast_year,
        max(rates.year) as last_table_year
    from valuation_rates as rates
    semi join given
        on rates.population = given.population and coalesce(rates.analysis = given.analysis, true)
    semi join forecasts on rates.analysis = forecasts.analysis
    group by all
    order by rates.analysis
    limit 1
),

chosen as (
    select bases.*
    from bases
    semi join given on bases.population = given.population
    semi join extents on bases.analysis = extents.analysis
),

-- What there is to borrow.
reference as (
    select
        analyses.scheme,
        min(rates.age) as first_age,
        min(rates.year) filter (rates.is_forecast) as first_forecast_year
    from analyses
    semi join chosen
        on
            analyses.population = chosen.reference_population
            and analyses.analysis = chosen.reference_analysis
    left join valuation_rates as rates
        on analyses.population = rates.population and analyses.analysis = rates.analysis
    group by all
),

known as (
    select
        (select list(populations.population order by populations.population) from populations)
            as names,
        (select list(forecasts.analysis order by forecasts.analysis) from forecasts) as analyses,
        (
            select count(in_force.amount) from in_force
            semi join given on in_force.population = given.population
        ) as pensions,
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

-- For a book, an argument that is left out is the basis's own.
terms as (
    select
        given.* exclude (analysis, year) replace (
            {% for name in [
                'interest', 'frequency', 'in_advance', 'increase', 'term', 'deferred',
                'spouse_share', 'spouse_age_gap'
            ] %}
                coalesce(given.{{ name }}, book.{{ name }})
                    as {{ name }}{{ '' if loop.last else ',' }}
            {% endfor %}
        ),
        extents.*,
        coalesce(given.year, book.year, extents.first_forecast_year) as year,
        coalesce(book.year_elapsed, 0) as year_elapsed,
        extents.last_table_year + 100 as last_year,
        120 as last_age,
        least(extents.first_table_age, reference.first_age) as first_age,
        chosen.reference_population,
        chosen.reference_analysis,
        reference.first_forecast_year as reference_year,
        -- A basis prefers its reference's causes to its own few deaths.
        coalesce(
            reference.scheme != 'total'
            and (forecasts.method = 'basis' or forecasts.scheme = 'total'),
            false
        ) as borrows,
        if(borrows, reference.scheme, forecasts.scheme) as scheme,
        if(borrows, chosen.reference_population, given.population) as causes_population,
        case
            when borrows then chosen.reference_analysis
            when forecasts.method = 'forecast' then forecasts.analysis
        end as causes_analysis,
        borrows or forecasts.method = 'basis' as has_pooled_shares
    from given
    left join extents on true
    left join chosen on true
    left join chosen as book on given.is_book
    left join reference on true
    left join forecasts on extents.analysis = forecasts.analysis
),

-- The ages that can be quoted: the table must have both lives, as they are rated.
ages_asked as (
    select
        unnest(terms.ages) as age,
        if(terms.spouse_share > 0, greatest(terms.spouse_age_gap, 0), 0) as spouse_younger_by,
        greatest(terms.first_age - terms.age_rating + spouse_younger_by, 0) as youngest,
        120 - terms.age_rating as oldest
    from terms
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
    select 11, 'ages', age, youngest, oldest, false, 'one, or a list' from ages_asked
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
            when given.is_book and known.analyses is null
                then 'The population has no basis. Add one with `method: basis`, and build.'
            when given.is_book and known.pensions = 0
                then 'The population has no pensions in force. It needs members with amounts.'
            when known.analyses is null
                then 'The population has no forecast. Add one with `method: forecast`, and build.'
            when not list_contains(known.analyses, given.analysis)
                then format(
                        'There is no {} ''{}''. Set `analysis` to one of: {}.',
                        if(given.is_book, 'basis', 'forecast'),
                        given.analysis, array_to_string(known.analyses, ', ')
                    )
            when terms.analysis is null
                then coalesce(known.why_not, 'There is no valuation basis. See data_quality.')
            when not coalesce(terms.basis in ('cohort', 'period'), false)
                then concat('There is no basis ''', terms.basis, '''. Use one of: cohort, period.')
            when terms.in_advance is null then '`in_advance` has no value. Give true or false.'
            when not given.is_book and coalesce(len(terms.ages), 0) = 0
                then 'Give `ages` as one age, or a list.'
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
    true as follows_lives,
    null::struct(factor double, ages varchar, years varchar, sex varchar, stratum varchar)
        as defaults
from checked
where if(checked.fault is null, true, error(checked.fault))
