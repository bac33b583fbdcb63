-- The populations whose files hold only some of their deaths, and so get no life expectancy.
select populations.population
from {{ source('raw', 'populations') }} as populations
semi join {{ source('raw', 'problems') }} as problems
    on
        problems.problem = 'not_all_deaths'
        and problems.population = coalesce(populations.parent, populations.population)
