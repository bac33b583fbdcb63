-- What each year adds to each life's value, before the shocks and after. It follows the step
-- `years_ahead`. A spouse's pension is an annuity on the spouse's life, less one on both together.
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
    where
        (status.name = 'member' or source.spouse_share > 0)
        and (moment.is_after or not source.is_book)
)

{{ present_values(
    'statuses', 'statuses.life, name, is_after', 'statuses.frequency', 'statuses.in_advance'
) }}
