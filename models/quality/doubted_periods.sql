-- `doubted_cells`, pooled as figures are: over strata, sexes and `pool_years`. See `is_doubted`.
with pooled as (
    select
        pools.series,
        year,
        doubted.age_from,
        doubted.scheme,
        doubted.cause,
        min(doubted.problem) as problem,
        sum(doubted.guessed_deaths) as guessed_deaths
    from {{ ref('doubted_cells') }} as doubted
    inner join {{ ref('pools') }} as pools using (population, stratum, sex, year)
    where {{ in_slice('pools.series') }}
    group by all
),

-- All the ages of those series, since a guess is set against the deaths that are known.
cells as (
    select
        mortality.* exclude (age_to, exposure),
        pooled.problem,
        pooled.guessed_deaths
    from {{ ref('pooled_mortality') }} as mortality
    semi join pooled as in_doubt using (series, scheme, cause)
    left join pooled using (series, year, age_from, scheme, cause)
    where {{ in_slice('mortality.series') }}
),

periods as (
    select distinct
        population,
        unnest([1, pool_years]) as years
    from {{ source('raw', 'populations') }}
),

in_each_period as (
    select
        *,
        unnest(range(year, year + periods.years))::integer as last_year
    from cells
    inner join periods using (population)
)

select
    population,
    stratum,
    sex,
    last_year - years + 1 as first_year,
    last_year,
    scheme,
    cause,
    min(problem) as problem,
    list(struct_pack(age_from, doubt := {{ doubt('problem', 'guessed_deaths', 'deaths') }}))
        as cells
from in_each_period
group by population, stratum, sex, years, last_year, scheme, cause
having count(guessed_deaths) > 0
