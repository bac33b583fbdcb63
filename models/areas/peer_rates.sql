-- The rates by which peers are ranked, on the bands that they share. A comparison is one set of
-- peers, in one period and age range. The peers of a stratum are its population's strata, and those
-- of a whole population are the others of its dataset.
with figures as (
    select
        population,
        estimates.stratum,
        estimates.first_year,
        estimates.year,
        estimates.ages,
        struct_pack(
            dataset := populations.dataset,
            has_all_deaths := populations.has_all_deaths,
            strata_of := if(estimates.stratum = 'all', null, population)
        ) as peer_group,
        list(estimates.sex) as sexes
    from {{ ref('indicator_estimates') }} as estimates
    inner join {{ source('raw', 'populations') }} as populations using (population)
    where
        estimates.indicator = 'standardised_rate' and estimates.scheme = 'total'
        and (estimates.stratum != 'all' or populations.parent is null)
    group by all
),

counted as (
    select
        *,
        count(*) over (partition by peer_group, ages, year) as peers
    from figures
),

-- Countries' data ends in different years. Each is ranked in the last that half of them have.
usable as (
    select * from counted
    where peers > 1
    qualify stratum != 'all' or 2 * peers >= max(peers) over (partition by peer_group, ages)
),

with_latest as (
    select
        *,
        year = max(year) over (partition by peer_group, ages, population) as is_latest
    from usable
),

wanted as (
    select * from with_latest
    qualify bool_or(is_latest) over (partition by peer_group, ages, year)
),

peers as (
    select
        *,
        dense_rank() over (order by peer_group, ages, year) as comparison,
        row_number() over () as peer
    from wanted
),

members as (
    select distinct
        peers.comparison,
        ranges.*
    from peers
    inner join {{ source('raw', 'age_ranges') }} as ranges using (population, ages)
),

own_bands as (
    select distinct
        members.comparison,
        population,
        exposures.age_from,
        exposures.age_to
    from members
    inner join {{ ref('exposures') }} as exposures using (population)
    where {{ within_ages('exposures', 'members') }}
),

bands as (
    {{ shared_bands('own_bands') }}
),

pooled as (
    select
        comparison,
        peers.peer,
        population,
        cells.sex,
        bands.shared_from as age_from,
        bands.shared_to as age_to,
        cells.scheme,
        cells.cause,
        sum(cells.deaths) as deaths,
        sum(cells.exposure) as exposure
    from {{ ref('pooled_mortality') }} as cells
    inner join peers using (population, stratum)
    inner join bands using (comparison, population, age_from)
    where
        cells.year between peers.first_year and peers.year
        and list_contains(peers.sexes, cells.sex)
    group by all
),

totals as (
    select * exclude (scheme, cause) from pooled
    where scheme = 'total'
),

-- A peer in which nobody has died of a cause has no rows for it, but is ranked all the same.
causes as (
    select distinct
        members.comparison,
        causes.scheme,
        causes.cause
    from members
    inner join {{ ref('causes') }} as causes using (population)
),

-- A peer whose counts are under a warning is ranked, but is no part of what is expected of others.
doubted as (
    select
        peers.peer,
        periods.sex,
        periods.scheme,
        periods.cause,
        true as is_doubted
    from {{ ref('doubted_periods') }} as periods
    inner join peers using (population, stratum, first_year)
    where
        periods.last_year = peers.year and periods.problem is not null
        and {{ is_doubted('periods', 'peers.ages') }}
),

-- From here to the last step, a comparison stands for a population, and its peers for strata.
cells as (
    select
        comparison as population,
        peer as stratum,
        sex,
        0 as year,
        age_from,
        totals.age_to,
        scheme,
        cause,
        coalesce(pooled.deaths, 0) as deaths,
        totals.exposure,
        doubted.is_doubted is null as is_reference
    from totals
    inner join causes using (comparison)
    inner join {{ source('raw', 'schemes') }} using (population, scheme)
    left join pooled using (comparison, peer, sex, age_from, scheme, cause)
    left join doubted using (peer, sex, scheme, cause)
),

ranges as (
    select distinct
        comparison as population,
        ages,
        age_from,
        age_to
    from members
),

standards as (
    select distinct standards.* replace (members.comparison as population)
    from members
    inner join {{ ref('standard_weights') }} as standards using (population)
),

rates as (
    {{ rates_against_reference('cells', 'ranges', 'standards') }}
)

select
    peers.* exclude (peer_group, sexes, peers, comparison, peer),
    rates.* exclude (population, stratum, year, ages),
    doubted.is_doubted is not null as is_doubted,
    dense_rank() over (order by peers.comparison, rates.sex, rates.scheme, rates.cause) as ranking,
    row_number() over (
        order by
            peers.comparison, rates.sex, rates.scheme, rates.cause, peers.population, peers.stratum
    ) as id
from rates
inner join peers on rates.stratum = peers.peer
left join doubted using (peer, sex, scheme, cause)
where rates.rate_per_100k is not null
