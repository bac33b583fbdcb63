{# A life's birthday in a year. In a common year, 29 February's is 1 March. #}
{% macro birthday(birth_date, year) -%}
    (make_date({{ year }}, month({{ birth_date }}), 1) + (day({{ birth_date }}) - 1)::integer)
{%- endmacro %}


{# Age last birthday, which rises at the start of the birthday. #}
{% macro age_on(birth_date, day) -%}
    (
        year({{ day }}) - year({{ birth_date }})
        - ({{ birthday(birth_date, 'year(' ~ day ~ ')') }} > {{ day }})::integer
    )::integer
{%- endmacro %}


{% macro days_in_year(year) -%}
    dayofyear(make_date({{ year }}, 12, 31))
{%- endmacro %}


{# Each row again under `all` for its stratum, for its sex and for both, unless that is its own. #}
{% macro with_all_rows(relation) -%}
    select * replace (unnest(list_distinct([sex, 'all'])) as sex)
    from (select * replace (unnest(list_distinct([stratum, 'all'])) as stratum) from {{ relation }})
{%- endmacro %}
