-- The place of each cause in the order of their names. It is the same in every population.
select
    population,
    scheme,
    cause,
    dense_rank() over (order by scheme, cause)::integer as place
from {{ ref('causes') }}
