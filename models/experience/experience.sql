-- The days of entry and exit are both exposed, and a day is a share of its own calendar year.
with years as (
    select
        population,
        unnest(generate_series(year(first_day), year(last_day)))::integer as year,
        last_day
    from {{ source('raw', 'studies') }}
),

-- Days are numbered from 1970, and each span ends before its `stop`.
calendar as (
    select
        population,
        year,
        {{ days_in_year('year') }} as days_in_year,
        (make_date(year, 1, 1) - date '1970-01-01')::integer as start,
        (least(make_date(year, 12, 31), last_day) + 1 - date '1970-01-01')::integer as stop
    from years
),

spells as (
    select
        population,
        stratum,
        sex,
        amount_band,
        amount,
        year(birth_date)::integer as birth_year,
        (first_day - date '1970-01-01')::integer as start,
        (last_day + 1 - date '1970-01-01')::integer as stop,
        ({{ birthday('birth_date', 2000) }} - date '2000-01-01')::integer as leap_birthday,
        ({{ birthday('birth_date', 2001) }} - date '2001-01-01')::integer as common_birthday
    from {{ ref('member_spells') }}
),

-- One row a spell and year, split at the birthday.
days as (
    select
        spells.* exclude (start, stop, leap_birthday, common_birthday),
        calendar.year,
        calendar.start + if(calendar.days_in_year = 366, leap_birthday, common_birthday)
            as birthday,
        greatest(spells.start, calendar.start) as own_start,
        least(spells.stop, calendar.stop) as own_stop,
        greatest(least(own_stop, birthday) - own_start, 0) as days_before,
        greatest(own_stop - greatest(own_start, birthday), 0) as days_after
    from spells
    inner join calendar
        on
            spells.population = calendar.population
            and spells.start < calendar.stop
            and spells.stop > calendar.start
),

-- Summed by year of birth first, which takes half the time of a row for each age.
cohorts as (
    select
        population,
        stratum,
        sex,
        year,
        amount_band,
        [year - birth_year - 1, year - birth_year] as ages,
        [sum(days_before), sum(days_after)] as days,
        [sum(days_before * amount), sum(days_after * amount)] as by_amount,
        [sum(days_before * amount * amount), sum(days_after * amount * amount)] as by_square
    from days
    group by population, stratum, sex, year, amount_band, birth_year
),

exposed as (
    select
        * exclude (ages, days, by_amount, by_square),
        unnest(ages) as age,
        unnest(days) / {{ days_in_year('year') }} as exposure,
        unnest(by_amount) / {{ days_in_year('year') }} as exposure_amount,
        unnest(by_square) / {{ days_in_year('year') }} as exposure_amount_squared
    from cohorts
),

-- Initial exposure goes on from the day after a death to the next birthday, even past the study.
died as (
    select
        population,
        stratum,
        sex,
        year(last_day)::integer as year,
        amount_band,
        last_age as age,
        amount,
        {{ birthday('birth_date', 'year(birth_date) + last_age + 1') }} as next_birthday,
        make_date(year(last_day) + 1, 1, 1) as new_year,
        (least(next_birthday, new_year) - last_day - 1) / {{ days_in_year('year(last_day)') }}
        + greatest(next_birthday - new_year, 0) / {{ days_in_year('year(new_year)') }} as unlived
    from {{ ref('member_spells') }}
    where ends_in_death
),

parts as (
    select * from exposed
    where exposure > 0
    union all by name
    select * from died
)

select
    population,
    stratum,
    sex,
    year,
    age,
    amount_band,
    count(unlived)::double as deaths,
    sum(exposure) as exposure,
    sum(coalesce(exposure, unlived)) as initial_exposure,
    sum(coalesce(amount, 0 * exposure_amount)) as deaths_amount,
    sum(exposure_amount) as exposure_amount,
    sum(coalesce(exposure_amount, amount * unlived)) as initial_exposure_amount,
    sum(exposure_amount_squared) as exposure_amount_squared
from parts
group by all
order by all
