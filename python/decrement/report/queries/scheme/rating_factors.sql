select
    factor,
    position,
    level,
    round(100 * ratio, 1) as percent,
    round(100 * ci_lower, 1) as ci_lower,
    round(100 * ci_upper, 1) as ci_upper,
    round(100 * own_weight) as own_weight
from rating_factors
where population = chosen.population and analysis = chosen.analysis and ci_lower is not null
order by all
