-- The crude and standardised rate of each cause over each of the population's `age_ranges`.
with weights as (
    select
        series.series,
        weights.* exclude (population, stratum, sex)
    from {{ ref('weights_per_death') }} as weights
    inner join {{ source('raw', 'age_ranges') }} as ranges using (population, ages)
    inner join {{ ref('pooled_series') }} as series using (population, stratum, sex)
    where ranges.is_published and {{ in_slice('series.series') }}
),

sums as (
    select
        series,
        year,
        cells.place,
        weights.ages,
        sum(cells.deaths) as deaths,
        sum(cells.deaths) / nullif(sum(cells.exposure), 0) as crude_rate,
        sum(weights.weight_per_death * cells.deaths) as standardised_rate,
        sum(weights.weight_per_death ** 2 * cells.deaths) as variance,
        {{ error_per_death('weight_per_death', 'cells.deaths', 'cells.exposure') }}
            as error_per_death
    from {{ ref('pooled_mortality') }} as cells
    inner join weights using (series, year, age_from)
    where {{ in_slice('cells.series') }}
    group by all
)

select * from sums
left join {{ ref('pooled_series') }} using (series)
left join {{ ref('cause_places') }} using (population, place)
