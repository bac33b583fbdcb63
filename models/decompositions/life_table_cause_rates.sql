-- For each band of the life tables, after any merging, the rates of all its population's causes.
with bands as (
    select * from {{ ref('life_table_bands') }}
    inner join {{ ref('pooled_series') }} using (population, stratum, sex)
    where {{ in_slice('series') }}
),

rates as (
    select
        series,
        year,
        bands.merged_from,
        cells.place,
        coalesce(sum(cells.deaths) / sum(cells.exposure), 0) as rate
    from {{ ref('pooled_mortality') }} as cells
    inner join bands using (series, year, age_from)
    where {{ in_slice('cells.series') }}
    group by all
),

lists as (
    select
        * exclude (place, rate),
        {{ ordered_list('rate', 'place') }} as rates
    from rates
    group by all
)

select * exclude (series) from lists
left join {{ ref('pooled_series') }} using (series)
