{#
    What each of `years` adds to an annuity, an assurance and life expectancy. It has a row for each
    `duration` of each `life`, with that year's `force` of mortality and `payment`, the
    `interest_so_far` (minus the log of the discount to its start) and its `force_of_interest`.
    The macro `annuity` and the report both run this.
#}
{% macro present_values(years, life, frequency='1', in_advance='true') -%}
    select
        *,
        exp(-coalesce(sum(force) over earlier, 0)) as survival,
        survival * exp(-interest_so_far) as present,
        force + force_of_interest as decay,
        -- At a constant force, a year's instalments are a geometric series.
        exp(-decay / {{ frequency }}) as ratio,
        if(abs(decay) < 1e-8, 1, (1 - exp(-decay)) / (1 - ratio) / {{ frequency }}) as instalments,
        payment * present * instalments * if({{ in_advance }}, 1, ratio) as annuity,
        -- The same with no interest.
        exp(-force / {{ frequency }}) as staying,
        payment * survival * if({{ in_advance }}, 1, staying)
        * if(force < 1e-8, 1, (1 - exp(-force)) / (1 - staying) / {{ frequency }}) as paid,
        present * (1 - exp(-force)) * exp(-force_of_interest) as assurance,
        survival * if(force < 1e-8, 1, (1 - exp(-force)) / force) as lived
    from {{ years }}
    window earlier as (
        partition by {{ life }} order by duration rows between unbounded preceding and 1 preceding
    )
{%- endmacro %}
