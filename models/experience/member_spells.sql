-- One row a run of days on which a life has one amount and one stratum, from the study's first day
-- to the day after its last. A life's runs do not overlap.
with repeated_lives as (
    select
        population,
        life
    from {{ source('raw', 'members') }}
    group by all
    having count(*) > 1
),

several_rows as (
    select
        population,
        life,
        min(death_date) as death_date,
        arg_min_null((icd_revision, code), (code = 'NULL', code)) filter (death_date is not null)
            as cause
    from {{ source('raw', 'members') }}
    semi join repeated_lives using (population, life)
    group by all
),

-- A death on any of a life's rows ends them all.
clipped as not materialized (
    select
        members.population,
        members.life,
        members.sex,
        members.stratum,
        members.birth_date,
        members.amount,
        several_rows.life is not null as has_several_rows,
        coalesce(several_rows.death_date, members.death_date) as died_on,
        if(has_several_rows, several_rows.cause[1], members.icd_revision) as icd_revision,
        if(has_several_rows, several_rows.cause[2], members.code) as code,
        greatest(members.entry_date, studies.first_day) as first_day,
        least(members.exit_date, died_on, studies.last_day + 1) as last_day
    from {{ source('raw', 'members') }} as members
    inner join {{ source('raw', 'studies') }} as studies using (population)
    left join several_rows using (population, life)
),

overlapping as (
    select * from clipped
    where has_several_rows and first_day <= last_day
),

changes as (
    select distinct
        population,
        life,
        unnest([first_day, last_day + 1]) as first_day
    from overlapping
),

runs as (
    select
        *,
        lead(first_day) over (partition by population, life order by first_day) - 1 as last_day
    from changes
),

spells as not materialized (
    select
        * exclude (life, has_several_rows),
        1 as rows_begun
    from clipped
    where not has_several_rows and first_day <= last_day

    union all by name

    select
        runs.population,
        overlapping.sex,
        -- Where the rows in force differ, the largest pension's.
        arg_max(overlapping.stratum, (overlapping.amount, overlapping.stratum)) as stratum,
        overlapping.birth_date,
        sum(overlapping.amount order by overlapping.amount) as amount,
        overlapping.died_on,
        overlapping.icd_revision,
        overlapping.code,
        runs.first_day,
        runs.last_day,
        count(*) filter (overlapping.first_day = runs.first_day) as rows_begun
    from runs
    inner join overlapping
        on
            (runs.population, runs.life) = (overlapping.population, overlapping.life)
            and runs.first_day between overlapping.first_day and overlapping.last_day
    group by
        runs.population, runs.life, runs.first_day, runs.last_day, overlapping.sex,
        overlapping.birth_date, overlapping.died_on, overlapping.icd_revision, overlapping.code
),

-- The money exposed at each amount, to two significant figures.
money as (
    select
        population,
        (1 - floor(log10(amount)))::integer as digits,
        round(floor(amount * 10 ** digits + 1e-9) / 10 ** digits, digits) as rounded,
        sum(amount * (last_day - first_day + 1)) as money
    from spells
    where amount > 0
    group by all
),

shares as (
    select
        population,
        rounded,
        (sum(money) over (partition by population order by rounded) - money)
        / sum(money) over (partition by population) as share_below
    from money
),

-- By default, each of five bands has as near a fifth of the money as may be.
limits as (
    select
        shares.population,
        arg_min(shares.rounded, abs(shares.share_below - parts.fifths / 5)) as lower_limit
    from shares
    inner join {{ source('raw', 'studies') }} as studies using (population)
    cross join range(1, 5) as parts (fifths)
    where studies.amount_bands is null and shares.share_below > 1e-9
    group by shares.population, parts.fifths
    union
    select
        population,
        unnest(list_append(amount_bands, 0)) as lower_limit
    from {{ source('raw', 'studies') }}
),

bands as (
    select
        *,
        lead(lower_limit) over (partition by population order by lower_limit) as next_limit
    from limits
)

select
    spells.* exclude (died_on),
    bands.lower_limit as amount_band,
    coalesce(spells.died_on = spells.last_day and spells.died_on <= studies.last_day, false)
        as ends_in_death,
    {{ age_on('spells.birth_date', 'spells.last_day') }} as last_age
from spells
inner join {{ source('raw', 'studies') }} as studies using (population)
inner join bands
    on
        spells.population = bands.population
        and coalesce(spells.amount, 0) >= bands.lower_limit
        and coalesce(spells.amount, 0) < coalesce(bands.next_limit, 'infinity')
