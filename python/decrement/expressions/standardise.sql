-- The standardised rate of each `stratum` of `raw_cells`. An age range belongs to a population, so
-- each sex, whose bands may be its own, stands as one.
{% for name in ('cells', 'ranges', 'standard') %}
    {{ 'with' if loop.first else ',' }} own_{{ name }} as (
        select
            * replace ([population, sex] as population, age_to::integer as age_to),
            0 as year,
            'total' as scheme
        from raw_{{ name }}
    )
{% endfor %},

weights as (
    {{ weights_per_death('own_cells', 'own_ranges', 'own_standard') }}
),

sums as (
    select
        any_value(raw_cells.keys) as keys,
        weights.ages,
        sum(raw_cells.deaths) as deaths,
        -- The weights of a rate that lacks some of the bands do not add up.
        if(abs(sum(weight_per_death * weights.exposure) - 1) < 1e-9, 100000, null) as scale,
        scale * sum(weight_per_death * raw_cells.deaths) as rate_per_100k,
        scale * sqrt(sum(weight_per_death ** 2 * raw_cells.deaths)) as standard_error
    from raw_cells
    inner join weights using (stratum, age_from)
    group by stratum, weights.ages
)

select
    *,
    {{ has_enough_deaths('deaths') }} and rate_per_100k is not null as is_reliable
from sums
