-- The factors, as sums over the step `parts`. They are summed in one order, so that what no shock
-- reaches is equal to the last bit.
with whole_ages as (
    select
        parts.stratum,
        parts.sex,
        parts.age,
        parts.is_after,
        sum(weight * annuity order by name, duration) as annuity_factor,
        sum(if(is_covered, assurance, 0) order by name, duration) as assurance_factor,
        sum(lived order by duration) filter (name = 'member') as life_expectancy
    from parts
    group by all
    -- A stratum that lacks the spouse's sex has no value.
    having count(annuity) = count(*)
)

select
    source.population,
    source.analysis,
    lives.stratum,
    lives.sex,
    source.year::integer as year,
    cast_to_type(lives.exact_age, age_type.example) as age,
    sum(amount * annuity_factor) filter (is_after) as annuity_factor,
    sum(amount * assurance_factor) filter (is_after) as assurance_factor,
    sum(amount * life_expectancy) filter (is_after) as life_expectancy,
    sum(amount * annuity_factor) filter (not is_after) as annuity_factor_before,
    sum(amount * assurance_factor) filter (not is_after) as assurance_factor_before,
    sum(amount * life_expectancy) filter (not is_after) as life_expectancy_before
from lives
inner join whole_ages
    on (lives.stratum, lives.sex, lives.age) = (whole_ages.stratum, whole_ages.sex, whole_ages.age)
cross join source
left join age_type on true
group by all
order by lives.stratum, lives.sex, any_value(lives.exact_age)
