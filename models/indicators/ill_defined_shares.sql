{{ config(materialized='view') }}

-- The share of deaths that were certified with no real cause, with Wilson's interval.
with by_cell as (
    select
        deaths.cell_id,
        sum(if(codes.is_ill_defined, deaths.deaths, 0)) as ill_defined,
        sum(if(codes.is_ill_defined is null, 0, deaths.deaths)) as coded
    from {{ ref('deaths_by_code') }} as deaths
    inner join {{ ref('numbered_codes') }} as codes using (code_id)
    group by all
),

cells as (
    select * from by_cell
    inner join {{ ref('kept_cells') }} using (cell_id)
    anti join {{ ref('extracts') }} using (population)
),

in_groupings as (
    {{ in_groupings('cells') }}
),

yearly as (
    select * from cells
    union all
    select * from in_groupings
),

in_ranges as (
    select
        population,
        pools.pool_stratum as stratum,
        pools.pool_sex as sex,
        year,
        ranges.ages,
        sum(yearly.ill_defined) as ill_defined,
        sum(yearly.coded) as coded
    from yearly
    inner join {{ ref('pools') }} as pools using (population, stratum, sex, year)
    inner join {{ source('raw', 'age_ranges') }} as ranges using (population)
    where yearly.age_from between ranges.age_from and {{ last_age('ranges.age_to') }}
    group by all
),

shares as (
    select
        totals.* exclude (indicator, deaths, exposure, estimate, error_per_death, expected_deaths),
        totals.deaths as all_deaths,
        sum(in_ranges.ill_defined) as deaths,
        least(sum(in_ranges.ill_defined) / any_value(totals.deaths), 1) as share
    from {{ ref('indicator_sums') }} as totals
    inner join in_ranges using (population, stratum, sex, ages)
    where
        totals.indicator = 'standardised_rate' and totals.scheme = 'total' and totals.deaths > 0
        and in_ranges.year between totals.first_year and totals.year
    group by all
    -- Where most deaths have a label or no cause, the share cannot be known.
    having sum(in_ranges.coded) > all_deaths / 2
),

wilson as (
    select
        *,
        {{ normal_quantile() }} ** 2 / all_deaths as pull,
        (share + pull / 2) / (1 + pull) as centre,
        sqrt(pull * share * (1 - share) + pull ** 2 / 4) / (1 + pull) as margin
    from shares
)

select
    * exclude (all_deaths, share, pull, centre, margin),
    share as value,
    if(share = 0, 0, centre - margin) as ci_lower,
    if(share = 1, 1, centre + margin) as ci_upper,
    {{ has_enough_deaths('all_deaths') }} as is_reliable
from wilson
