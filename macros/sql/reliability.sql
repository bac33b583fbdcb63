{#
    What a cell adds to the case against a figure, which is in doubt if its cells' sum is over 0.
    So a problem in any cell is enough, as are guesses at over a fifth of all their deaths.
#}
{% macro doubt(problem, guessed_deaths, deaths) -%}
    if({{ problem }} is null, coalesce({{ guessed_deaths }}, 0) - {{ deaths }} / 5 - 1e-9, 'infinity'::double)
{%- endmacro %}


{# Whether a figure for `ages`, such as '0-74', is in doubt, given its row of `doubted_periods` or none. #}
{% macro is_doubted(period, ages) -%}
    coalesce(list_sum(list_transform({{ period }}.cells, lambda band: if(
        band.age_from between rtrim(split_part({{ ages }}, '-', 1), '+')::integer
        and {{ last_age("try_cast(split_part(" ~ ages ~ ", '-', -1) as integer)") }},
        band.doubt,
        0
    ))) > 0, false)
{%- endmacro %}


{#
    The populations whose life tables imply lives of over 100 years, and so are not reliable. Chance
    can give a small population one such year, but not most of them.
#}
{% macro implausible_lives(life_table_results) -%}
    select population, median(age_from + life_expectancy) as years_lived
    from {{ life_table_results }}
    where first_year = year and age_from <= 65 and survivors = 100000
    group by population
    having years_lived > 100
{%- endmacro %}
