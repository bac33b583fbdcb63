with stressed as (
    select
        population,
        analysis,
        stratum,
        sex,
        scenario,
        sum(value) as value
    from ({{ with_all_rows(fitted('liability', 'scenario_values')) }})
    group by all
    union all by name
    select * from {{ fitted('liability', 'quantiles') }}
)

select
    stressed.*,
    stressed.value / nullif(liabilities.value, 0) - 1 as change
from stressed
inner join {{ ref('liabilities') }} as liabilities using (population, analysis, stratum, sex)
order by all
