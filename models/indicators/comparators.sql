-- What each stratum is set against: everyone in `compare_with`, or else in its own population.
with on_shared_bands as (
    select distinct population from {{ ref('shared_band_mortality') }}
)

select distinct
    population,
    pools.pool_stratum as stratum,
    coalesce(populations.compare_with, population) as base_population,
    on_shared_bands.population is not null as is_on_shared_bands,
    -- The population under which the comparator's figures are found.
    if(is_on_shared_bands, population, base_population) as base_key
from {{ ref('pools') }} as pools
inner join {{ source('raw', 'populations') }} as populations using (population)
left join on_shared_bands using (population)
where base_population != population or pools.pool_stratum != 'all'
