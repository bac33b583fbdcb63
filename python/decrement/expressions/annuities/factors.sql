-- The factors, as sums over the step `years_ahead`. A spouse's pension is an annuity on the
-- spouse's life, less one on both lives together.
with statuses as (
    select
        years_ahead.*,
        source.frequency,
        source.in_advance,
        status.name,
        moment.is_after,
        if(moment.is_after, years_ahead.member_after, years_ahead.member_before) as of_member,
        if(moment.is_after, years_ahead.spouse_after, years_ahead.spouse_before) as of_spouse,
        case status.name
            when 'member' then of_member
            when 'spouse' then of_spouse
            else of_member + of_spouse
        end as force,
        status.name = 'member' and years_ahead.is_in_term as is_covered,
        if(status.name = 'member', 1, status.sign * source.spouse_share) as weight
    from years_ahead
    cross join (values ('member', 1), ('spouse', 1), ('both', -1)) as status (name, sign)
    cross join (values (false), (true)) as moment (is_after)
    cross join source
    where status.name = 'member' or source.spouse_share > 0
),

parts as (
    {{ present_values(
        'statuses', 'statuses.stratum, statuses.sex, statuses.age, name, is_after',
        'statuses.frequency', 'statuses.in_advance'
    ) }}
)

-- Summed in one order, so that what no shock reaches is equal to the last bit.
select
    source.population,
    source.analysis,
    parts.stratum,
    parts.sex,
    source.year::integer as year,
    parts.age,
    sum(weight * annuity order by name, duration) filter (is_after) as annuity_factor,
    sum(if(is_covered, assurance, 0) order by name, duration) filter (is_after) as assurance_factor,
    sum(lived order by duration) filter (name = 'member' and is_after) as life_expectancy,
    sum(weight * annuity order by name, duration) filter (not is_after) as annuity_factor_before,
    sum(if(is_covered, assurance, 0) order by name, duration) filter (not is_after)
        as assurance_factor_before,
    sum(lived order by duration) filter (name = 'member' and not is_after)
        as life_expectancy_before
from parts
cross join source
group by all
-- A stratum that lacks the spouse's sex has no value.
having count(annuity) = count(*)
order by parts.stratum, parts.sex, parts.age
