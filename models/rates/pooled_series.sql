-- The largest steps go by `series` and `place`, as numbers join and sort much faster than names.
select distinct
    population,
    pool_stratum as stratum,
    pool_sex as sex,
    series
from {{ ref('pools') }}
