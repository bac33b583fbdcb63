-- The populations whose files hold only some of their deaths, and so get no life expectancy.
select population
from {{ source('raw', 'populations') }}
where not has_all_deaths
