select
    population,
    stratum,
    member
from {{ source('raw', 'stratum_members') }}
