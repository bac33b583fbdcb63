{{ config(materialized='ephemeral') }}

with whole as (
    select *
    from {{ ref('experience_sums') }}
    where (stratum, sex, ages, amounts) = ('all', 'all', 'all', 'all') and expected > 0
    qualify rank() over (partition by population order by last_year - first_year desc) = 1
),

-- If size of pension made no difference, the two ratios would differ with this variance.
weightings as (
    select
        lives.population,
        lives.against,
        lives.deaths,
        lives.actual / lives.expected as by_lives,
        money.actual / money.expected as by_amounts,
        by_lives * (1 / money.effective_expected - 1 / lives.expected) as variance
    from whole as lives
    inner join whole as money using (population, against)
    where lives.weight = 'lives' and money.weight = 'amounts'
)

select
    population,
    'warning' as severity,
    'lives_and_amounts_differ' as problem,
    format(
        'Deaths are {:.0f}% of the table {} by lives and {:.0f}% by amounts, which is more than '
        || 'chance. A basis by lives would give too {} a liability.',
        100 * by_lives, against, 100 * by_amounts, if(by_amounts < by_lives, 'low', 'high')
    ) as message,
    'Value the book on its level by amounts. Check too that all amounts are in one date''s money: '
    || 'if the pensions of the dead were frozen, the ratio by amounts is too low.' as remedy
from weightings
inner join {{ source('raw', 'base_tables') }} as tables using (population)
-- A grouping would only repeat its parent.
semi join {{ source('raw', 'studies') }} using (population)
where
    against = tables.base_table
    and variance > 1e-12
    and abs(by_amounts - by_lives) > {{ normal_quantile() }} * sqrt(greatest(variance, 0))
qualify row_number() over (partition by population order by tables.position) = 1

union all

select
    population,
    'warning' as severity,
    'table_without_rates' as problem,
    format(
        'The table {} has no rates, as the forecast {}/{} gives no valuation basis.',
        base_table, forecast_population, forecast_analysis
    ) as message,
    'See what data_quality says of that forecast.' as remedy
from {{ source('raw', 'base_tables') }}
anti join {{ ref('table_rates') }} using (population, base_table)
