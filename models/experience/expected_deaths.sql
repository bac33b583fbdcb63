-- One row a cell of experience and a table that has its ages, with the deaths that it expects.
-- A population that comes as counts has cells too, by lives alone.
with members as (
    select * from {{ ref('experience') }}
    union all
    {{ in_groupings(ref('experience')) }}
),

cells as (
    select
        * exclude (age),
        age as age_from,
        age as age_to
    from members

    union all by name

    select
        population,
        stratum,
        sex,
        year,
        age_from,
        age_to,
        0::double as amount_band,
        deaths,
        exposure
    from {{ ref('mortality') }}
    semi join {{ source('raw', 'base_tables') }} using (population)
    anti join members using (population)
    where scheme = 'total' and exposure > 0
),

bands as (
    select distinct
        population,
        sex,
        year,
        age_from,
        age_to
    from cells
),

-- Within a band, each age counts by the years that the table's own survivors live at it.
ages as (
    select
        bands.*,
        rates.base_table,
        rates.age,
        rates.rate,
        rates.is_closing,
        exp(rates.rate - sum(rates.rate) over by_age)
        * if(rates.rate > 0, (1 - exp(-rates.rate)) / rates.rate, 1) as lived
    from bands
    inner join {{ ref('table_rates') }} as rates
        on
            (bands.population, bands.sex, bands.year) = (rates.population, rates.sex, rates.year)
            and rates.age between bands.age_from and {{ last_age('bands.age_to') }}
    window by_age as (
        partition by bands.population, rates.base_table, bands.sex, bands.year, bands.age_from
        order by rates.age
    )
),

band_rates as (
    select
        population,
        base_table,
        sex,
        year,
        age_from,
        sum(rate * lived) / sum(lived) as rate
    from ages
    where not is_closing
    group by population, base_table, sex, year, age_from, age_to
    having min(age) = age_from and coalesce(max(age) = age_to, true)
)

select
    cells.population,
    band_rates.base_table,
    cells.stratum,
    cells.sex,
    cells.year,
    cells.age_from,
    cells.age_to,
    cells.amount_band,
    cells.deaths,
    cells.deaths_amount,
    cells.exposure * band_rates.rate as expected,
    cells.exposure_amount * band_rates.rate as expected_amount,
    cells.exposure_amount_squared * band_rates.rate as expected_amount_squared
from cells
inner join band_rates using (population, sex, year, age_from)
