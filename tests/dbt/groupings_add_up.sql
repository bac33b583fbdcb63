-- In every scheme and year, each stratum of a grouping has the deaths of its members.
with related as (
    select distinct unnest([population, parent]) as population
    from {{ source('raw', 'stratum_members') }}
),

yearly as (
    select
        population,
        stratum,
        scheme,
        year,
        sum(deaths) as deaths
    from {{ ref('mortality') }}
    semi join related using (population)
    group by all
),

members as (
    {{ in_groupings('yearly') }}
),

of_members as (
    select
        * exclude (deaths),
        sum(deaths) as deaths
    from members
    group by all
)

select
    of_members.*,
    yearly.deaths as deaths_found
from of_members
left join yearly using (population, stratum, scheme, year)
where abs(of_members.deaths - coalesce(yearly.deaths, 0)) > 1e-9 * (1 + of_members.deaths)
