-- The force of mortality in each cell that the step `durations` passes through, before the shocks
-- and after, and the rate that they add. It follows the steps `checked_shocks` and `shares`.
with lived as (
    select
        durations.stratum,
        durations.sex,
        durations.member_age as age,
        durations.calendar_year as first_year
    from durations
    union
    select
        durations.stratum,
        durations.spouse_sex as sex,
        durations.spouse_age as age,
        durations.calendar_year as first_year
    from durations
    where durations.spouse_age is not null
),

-- A year that does not start on 1 January has the rates of the two that it spans, in proportion.
cells as materialized (
    select
        lived.*,
        (lived.first_year + steps.step)::integer as calendar_year,
        if(steps.step = 0, 1 - source.year_elapsed, source.year_elapsed) as part,
        greatest(lived.age, source.first_table_age) as table_age,
        greatest(lived.age, source.first_age) as borrowed_age,
        least(calendar_year, source.last_table_year) as table_year
    from lived
    cross join range(2) as steps (step)
    cross join source
    where lived.age < 120 and part > 0
),

-- A shock takes equal steps to its full strength, and after its last year equal steps back.
strengths as (
    select
        cells.*,
        shock.cause,
        shock.factor,
        shock.added,
        least((cells.calendar_year - shock.year_from + 1) / shock.phase_in, 1)
        * least(1 - (cells.calendar_year - shock.year_to) / shock.fade_out, 1) as strength
    from cells
    inner join checked_shocks as shock
        on
            coalesce(cells.stratum = shock.stratum, true)
            and coalesce(cells.sex = shock.sex, true)
            and cells.age between shock.age_from and shock.age_to
            and cells.calendar_year between shock.year_from and shock.year_to + shock.fade_out - 1
            and cells.first_year - cells.age between shock.born_from and shock.born_to
),

-- Shocks that meet are multiplied.
by_cause as (
    select
        strengths.* exclude (factor, added, strength),
        product(1 + (strengths.factor - 1) * strengths.strength) as factor,
        sum(strengths.added * strengths.strength) as added
    from strengths
    group by all
),

starts as (
    select
        shares.age_from,
        if(shares.age_from = min(shares.age_from) over (), -999, shares.age_from) as youngest,
        min(shares.year) filter (shares.is_modelled) as first_year,
        max(shares.year) as last_year
    from shares
    group by shares.age_from
),

placed as (
    select
        by_cause.*,
        if(source.has_pooled_shares, 'all', by_cause.stratum) as share_stratum,
        starts.age_from,
        least(by_cause.calendar_year, starts.last_year) as share_year,
        starts.first_year as spare_year
    from by_cause
    asof left join starts on by_cause.age >= starts.youngest
    cross join source
),

-- Past the forecast the causes keep their last shares. A year with none takes the first forecast.
multipliers as (
    select
        placed.stratum,
        placed.sex,
        placed.age,
        placed.first_year,
        placed.calendar_year,
        greatest(1 + sum((placed.factor - 1) * coalesce(own.share, spare.share, 0)), 0)
        * product(if(placed.cause = 'all', placed.factor, 1)) as multiplier,
        sum(placed.added) as added
    from placed
    left join shares as own
        on
            (placed.share_stratum, placed.sex, placed.age_from, placed.cause, placed.share_year)
            = (own.stratum, own.sex, own.age_from, own.cause, own.year)
    left join shares as spare
        on
            (placed.share_stratum, placed.sex, placed.age_from, placed.cause, placed.spare_year)
            = (spare.stratum, spare.sex, spare.age_from, spare.cause, spare.year)
    group by all
),

rates as (
    select valuation_rates.*
    from valuation_rates
    semi join source
        on
            valuation_rates.population = source.population
            and valuation_rates.analysis = source.analysis
),

-- Below its first age, a table has the shape of its reference, or else that age's rate.
young as (
    select
        reference.sex,
        reference.age,
        reference.fitted_rate / arg_max(reference.fitted_rate, reference.age)
            over (partition by reference.sex) as shape
    from valuation_rates as reference
    inner join source
        on
            reference.population = source.reference_population
            and reference.analysis = source.reference_analysis
    where
        reference.stratum = 'all'
        and reference.year = source.reference_year
        and reference.age <= source.first_table_age
),

-- Past the table's last year, each age's last improvement goes on.
yearly as (
    select
        cells.*,
        rates.rate * source.percent_of_table / 100 * coalesce(young.shape, 1)
        * pow(1 - coalesce(rates.improvement, 0), cells.calendar_year - rates.year) as force_before,
        force_before * coalesce(multipliers.multiplier, 1) as force_after,
        coalesce(multipliers.added, 0) as added
    from cells
    cross join source
    inner join rates
        on
            (cells.stratum, cells.sex, cells.table_age, cells.table_year)
            = (rates.stratum, rates.sex, rates.age, rates.year)
    left join young on cells.sex = young.sex and cells.borrowed_age = young.age
    left join multipliers
        on
            (cells.stratum, cells.sex) = (multipliers.stratum, multipliers.sex)
            and cells.age = multipliers.age
            and cells.first_year = multipliers.first_year
            and cells.calendar_year = multipliers.calendar_year
)

select
    yearly.stratum,
    yearly.sex,
    yearly.age,
    yearly.first_year as calendar_year,
    sum(yearly.part * yearly.force_before) as force_before,
    sum(yearly.part * yearly.force_after) as force_after,
    sum(yearly.part * yearly.added) as added
from yearly
group by all
