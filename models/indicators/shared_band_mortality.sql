-- Each population whose bands are not those of its `compare_with`, on the bands that the two share.
-- The comparator is beside it as one more stratum, in the schemes that both have.
with sides as (
    select
        population as comparison,
        life_table as method,
        unnest([population, compare_with]) as population
    from {{ source('raw', 'populations') }}
    where compare_with is not null
),

own_bands as (
    select distinct
        sides.*,
        exposures.age_from,
        exposures.age_to
    from sides
    inner join {{ ref('exposures') }} as exposures using (population)
),

bands as (
    {{ shared_bands('own_bands') }}
),

unlike_bands as (
    select * from bands
    qualify bool_or(age_from != shared_from) over (partition by comparison)
),

schemes as (
    select
        sides.comparison,
        schemes.scheme
    from sides
    inner join {{ source('raw', 'schemes') }} as schemes using (population)
    group by all
    having count(*) = 2
)

select
    comparison as population,
    if(cells.population = comparison, cells.stratum, {{ comparator_stratum() }}) as stratum,
    cells.sex,
    cells.first_year,
    cells.year,
    unlike_bands.shared_from as age_from,
    unlike_bands.shared_to as age_to,
    scheme,
    cells.cause,
    unlike_bands.method,
    cells.population != comparison as is_reference,
    sum(cells.deaths) as deaths,
    sum(cells.exposure) as exposure
from {{ ref('period_mortality') }} as cells
inner join unlike_bands using (population, age_from)
inner join schemes using (comparison, scheme)
where cells.population = comparison or cells.stratum = 'all'
group by all
