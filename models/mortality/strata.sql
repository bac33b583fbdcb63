select
    population,
    stratum,
    position,
    is_ranked,
    label
from {{ source('raw', 'strata') }}
