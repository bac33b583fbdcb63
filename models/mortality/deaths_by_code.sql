{{ config(materialized='parquet') }}

-- Deaths by code on the common bands, with those of unknown age, sex or stratum shared out.
-- Sharing by code, not by cause, gives every scheme the same all-cause deaths.
-- `cell_id` is null for those outside `kept_cells`.
-- The steps that hold every death are `not materialized`, so that their rows stream through.
{% set fits_offer %}
    coalesce(unplaced.stratum = offer.stratum, true)
    and coalesce(unplaced.sex = offer.sex, true)
    and coalesce(unplaced.age_from = offer.age_from, true)
{% endset %}

with banded as not materialized (
    {{ banded_codes(source('raw', 'deaths'), ref('band_of_age')) }}
),

placed as not materialized (
    select * from banded
    where stratum is not null and sex is not null and age_from is not null
),

unplaced as not materialized (
    select * from {{ ref('unplaced_deaths') }}
),

-- The deaths to expect for each person-year, with one more death spread evenly over everyone.
usual_rates as (
    select
        population,
        sex,
        age_from,
        sum(deaths) / sum(exposure) + 1 / sum(sum(exposure)) over (partition by population) as rate
    from {{ ref('kept_cells') }}
    semi join unplaced using (population)
    where exposure > 0
    group by population, sex, age_from
),

-- Where the code has too few placed deaths to follow, follow all causes, and then usual rates.
fallbacks as (
    select
        population,
        stratum,
        sex,
        year,
        age_from,
        sum(deaths) as deaths,
        2 as preference
    from placed
    semi join unplaced using (population, year)
    group by all

    union all

    select
        population,
        kept.stratum,
        sex,
        kept.year,
        age_from,
        kept.exposure * usual_rates.rate as deaths,
        3 as preference
    from {{ ref('kept_cells') }} as kept
    inner join usual_rates using (population, sex, age_from)
    where kept.exposure > 0
),

own_code_offers as (
    select
        unplaced.id,
        unplaced.deaths as to_place,
        offer.* exclude (icd_revision, code),
        1 as preference
    from unplaced
    inner join placed as offer
        on {{ same_code('unplaced', 'offer') }} and unplaced.year = offer.year
    where {{ fits_offer }}
),

-- A pattern of n deaths may place n squared more, so that thirty do not all follow one.
placed_by_own_code as (
    select id
    from own_code_offers
    group by id, to_place
    having sum(deaths) ** 2 >= to_place
),

offers as (
    select * from own_code_offers

    union all by name

    select
        unplaced.id,
        unplaced.deaths as to_place,
        offer.*
    from unplaced
    anti join placed_by_own_code using (id)
    inner join fallbacks as offer using (population, year)
    where {{ fits_offer }}
),

fitting_offers as (
    select
        *,
        sum(deaths) over (partition by id, preference) as pattern_deaths,
        if(preference = 3, 1, least(1, pattern_deaths ** 2 / to_place)) as reach
    from offers
),

destinations as (
    select
        * exclude (deaths),
        (reach - coalesce(max(reach) over better_offers, 0)) * deaths / pattern_deaths as weight
    from fitting_offers
    window
        better_offers as (
            partition by id order by preference range between unbounded preceding and 1 preceding
        )
    qualify weight > 0
),

shared_out as (
    select
        unplaced.population,
        destinations.stratum,
        destinations.sex,
        unplaced.year,
        unplaced.icd_revision,
        unplaced.code,
        destinations.age_from,
        unplaced.deaths * coalesce(
            destinations.weight / sum(destinations.weight) over (partition by unplaced.id), 1
        ) as deaths
    from unplaced
    left join destinations using (id)
),

everything as not materialized (
    select * from placed
    union all
    select * from shared_out
),

numbered as not materialized (
    select
        everything.population,
        codes.code_id,
        year,
        kept.cell_id,
        everything.deaths,
        codes.is_ill_defined,
        codes.is_disease
    from everything
    left join {{ ref('kept_cells') }} as kept using (population, stratum, sex, year, age_from)
    left join {{ ref('numbered_codes') }} as codes on {{ same_code('everything', 'codes') }}
),

-- With `redistribute`, a cell's ill-defined deaths go to its diseases in proportion, if it has any.
uplifts as (
    select
        cell_id,
        sum(deaths) filter (is_ill_defined) / sum(deaths) filter (is_disease) as uplift
    from numbered
    inner join {{ source('raw', 'populations') }} as settings using (population)
    where settings.redistribute = 'ill_defined'
    group by all
)

select
    numbered.* exclude (population, is_ill_defined, is_disease),
    case
        when uplifts.uplift is null then 0
        when numbered.is_ill_defined then -numbered.deaths
        when numbered.is_disease then numbered.deaths * uplifts.uplift
        else 0
    end as redistributed
from numbered
left join uplifts using (cell_id)
