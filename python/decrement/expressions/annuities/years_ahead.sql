-- Each of the step `durations`, with its payments, its discount, and each life's force of mortality
-- from the step `forces`. In a book, a pension and its spouse have their band of amount's level.
with levels as (
    select basis_levels.*
    from basis_levels
    semi join source
        on
            basis_levels.population = source.population
            and basis_levels.analysis = source.analysis
            and source.is_book
),

-- The last spot rate holds for all longer terms. Within a year the forward rate is constant.
payments as (
    select
        ahead.duration,
        ahead.duration between source.deferred and source.deferred + coalesce(source.term, 999) - 1
            as is_in_term,
        if(is_in_term, pow(1 + source.increase, ahead.duration - source.deferred), 0) as payment,
        source.interest[least(greatest(ahead.duration, 1), len(source.interest))] as spot,
        source.interest[least(ahead.duration + 1, len(source.interest))] as next_spot,
        ahead.duration * ln(1 + spot) as interest_so_far,
        (ahead.duration + 1) * ln(1 + next_spot) - interest_so_far as force_of_interest
    from range(121) as ahead (duration)
    cross join source
)

select
    {% for life in ['member', 'spouse'] %}
        -- Nobody outlives 120.
        if(
            durations.{{ life }}_age < 120,
            {{ life }}.force_before * coalesce({{ life }}_level.multiple, 1), 'infinity'
        ) as {{ life }}_before,
        if(
            durations.{{ life }}_age < 120,
            {{ life }}.force_after * coalesce({{ life }}_level.multiple, 1) + {{ life }}.added,
            'infinity'
        ) as {{ life }}_after,
    {% endfor %}
    durations.*,
    payments.* exclude (duration, spot, next_spot)
from durations
inner join payments on durations.duration = payments.duration
cross join source
{% for life, sex in [('member', 'sex'), ('spouse', 'spouse_sex')] %}
    left join forces as {{ life }}
        on
            (durations.stratum, durations.{{ sex }}) = ({{ life }}.stratum, {{ life }}.sex)
            and durations.{{ life }}_age = {{ life }}.age
            and durations.calendar_year = {{ life }}.calendar_year
    left join levels as {{ life }}_level
        on
            durations.stratum = {{ life }}_level.stratum
            and durations.{{ sex }} = {{ life }}_level.sex
            and durations.amount_band = {{ life }}_level.amount_band
            and greatest(durations.{{ life }}_age, source.first_table_age) = {{ life }}_level.age
{% endfor %}
