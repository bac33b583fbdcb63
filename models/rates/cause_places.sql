-- The place of each of a population's causes in a list of them.
select
    population,
    scheme,
    cause,
    row_number() over (partition by population order by scheme, cause)::integer as place
from {{ ref('causes') }}
