-- The lives that `annuity` values: each stratum and sex, at the whole ages about each of `ages`.
-- The whole population has rates of its own, and would not feel a shock to one stratum.
with members as (
    select distinct
        rates.stratum,
        rates.sex
    from valuation_rates as rates
    semi join source on rates.population = source.population and rates.analysis = source.analysis
    anti join checked_shocks on rates.stratum = 'all' and checked_shocks.stratum is not null
),

exact as (
    select distinct unnest(source.ages) as exact_age from source
)

-- A life between two whole ages is shared between them, in proportion.
select
    members.*,
    null::double as amount_band,
    (floor(exact.exact_age) + steps.step)::integer as age,
    exact.exact_age,
    1 - abs(exact.exact_age - age) as amount
from members
cross join exact
cross join range(2) as steps (step)
where steps.step = 0 or exact.exact_age % 1 > 0
