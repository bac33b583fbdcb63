with flows as (
    select
        flows.*,
        -- The mean time of a year's instalments.
        flows.year - bases.year
        + (bases.frequency + if(bases.in_advance, -1, 1)) / bases.frequency / 2 as years_ahead
    from {{ ref('liability_cash_flows') }} as flows
    inner join {{ ref('bases') }} as bases using (population, analysis)
),

valued as (
    select
        population,
        analysis,
        stratum,
        sex,
        sum(present_value) as value,
        sum(present_value * years_ahead) / nullif(sum(present_value), 0) as duration
    from ({{ with_all_rows('flows') }})
    group by all
),

books as (
    select
        population,
        stratum,
        sex,
        sum(lives) as lives,
        sum(amount) as amount
    from ({{ with_all_rows(ref('in_force')) }})
    group by all
),

-- One fit gives the levels of every stratum and sex.
doubted as (
    select distinct
        population,
        analysis
    from {{ ref('doubted_series') }}
    where stratum = 'all' and cause = 'all'
)

select
    population,
    analysis,
    stratum,
    sex,
    books.lives,
    books.amount,
    valued.value,
    valued.duration,
    value / exp({{ normal_quantile() }} * errors.standard_error / nullif(value, 0)) as ci_lower,
    value * exp({{ normal_quantile() }} * errors.standard_error / nullif(value, 0)) as ci_upper,
    doubted.analysis is null as is_reliable
from valued
inner join books using (population, stratum, sex)
left join {{ fitted('liability', 'level_errors') }} as errors
    using (population, analysis, stratum, sex)
left join doubted using (population, analysis)
order by all
