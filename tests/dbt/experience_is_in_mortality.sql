-- The deaths and exposure of members all reach the tables that every method uses.
with members as (
    select
        population,
        sum(deaths) as deaths,
        sum(exposure) as exposure
    from {{ ref('experience') }}
    group by all
),

cells as (
    select
        population,
        sum(deaths) as kept_deaths,
        sum(exposure) as kept_exposure
    from {{ ref('kept_cells') }}
    semi join members using (population)
    group by all
)

select *
from members
left join cells using (population)
where (abs(kept_deaths - deaths) < 1e-6 and abs(kept_exposure / exposure - 1) < 1e-9) is not true
