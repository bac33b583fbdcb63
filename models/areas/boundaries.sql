select
    population,
    stratum,
    geometry
from {{ source('raw', 'boundaries') }}
