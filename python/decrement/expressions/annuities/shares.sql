-- Each shocked cause's share of the rate, by band and year. It follows the steps `source` and
-- `checked_shocks`. A forecast's observed year has its own shares, in bands that have ten deaths.
with shocked as (
    select distinct checked_shocks.cause from checked_shocks
    where checked_shocks.cause != 'all' and checked_shocks.factor != 1
),

observed as (
    select
        cells.sex,
        cells.year,
        cells.age_from,
        cells.cause,
        cells.deaths,
        unnest(list_distinct([cells.stratum, 'all'])) as stratum
    from mortality as cells
    semi join source
        on
            cells.population = source.population
            and cells.scheme = source.scheme
            and cells.year between source.year and source.first_forecast_year - 1
            and not source.has_pooled_shares
),

-- A basis that borrows no causes has its own, of all years and in wide bands.
own as (
    select
        cells.sex,
        source.year::integer as year,
        if(cells.age_from < 70, 0, least(cells.age_from // 10 * 10, 90)) as age_from,
        cells.cause,
        sum(cells.deaths) as deaths
    from mortality as cells
    inner join source on cells.population = source.population and cells.scheme = source.scheme
    where source.causes_analysis is null
    group by all
),

amounts as (
    select
        observed.stratum,
        observed.sex,
        observed.year,
        observed.age_from,
        observed.cause,
        sum(observed.deaths) as amount,
        10 as least_total
    from observed
    group by all
    union all
    -- Each band leans on all ages, as if they gave it ten deaths.
    select
        'all' as stratum,
        own.sex,
        own.year,
        own.age_from,
        own.cause,
        own.deaths
        + 10 * sum(own.deaths) over (partition by own.cause) / sum(own.deaths) over () as amount,
        0 as least_total
    from own
    union all
    select
        rates.stratum,
        rates.sex,
        rates.year,
        rates.age_from,
        rates.cause,
        rates.rate as amount,
        0 as least_total
    from forecast_rates as rates
    semi join source
        on rates.population = source.causes_population and rates.analysis = source.causes_analysis
    where rates.cause != 'all'
)

select
    amounts.stratum,
    amounts.sex,
    amounts.year,
    amounts.age_from,
    amounts.least_total = 0 as is_modelled,
    shocked.cause,
    sum(if(amounts.cause = shocked.cause, amounts.amount, 0)) / sum(amounts.amount) as share
from amounts
cross join shocked
group by all
having sum(amounts.amount) >= max(amounts.least_total) and sum(amounts.amount) > 0
