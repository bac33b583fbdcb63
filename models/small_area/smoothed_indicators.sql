-- An estimate rests on its area's own counts, and on those of all the areas that it borrows from.
with smoothed as (
    select * exclude (is_reliable) from {{ fitted('small_area', 'smoothed_indicators') }}
    left join {{ ref('extracts') }} as extracts using (population)
    where value is not null and (indicator != 'life_expectancy' or extracts.population is null)
),

whole as (
    select * exclude (stratum) from {{ ref('doubted_periods') }}
    where stratum = 'all'
),

implausible as (
    {{ implausible_lives(ref('life_table_results')) }}
)

select
    smoothed.*,
    not ({{ is_doubted('own', 'ages') }} or {{ is_doubted('whole', 'ages') }})
    and (smoothed.indicator != 'life_expectancy' or implausible.population is null) as is_reliable
from smoothed
left join implausible using (population)
left join {{ ref('doubted_periods') }} as own
    using (population, stratum, sex, first_year, last_year, scheme, cause)
left join whole using (population, sex, first_year, last_year, scheme, cause)
