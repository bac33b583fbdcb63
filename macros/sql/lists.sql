{#
    An aggregate: the list of `value` in the order of `place`, a number. It takes a fifth of the
    time of `list(value order by ...)`.

    To join and sort rows that hold lists, and unnest them last, is how the largest tables are made.
#}
{% macro ordered_list(value, place) -%}
    list_select(list({{ value }}), list_grade_up(list({{ place }})))
{%- endmacro %}


{# Whether a series is of the slice that a materialization is now at. Outside one, they all are. #}
{% macro in_slice(series) -%}
    ({{ series }} between coalesce((getvariable('slice')::integer[])[1], 0) and coalesce((getvariable('slice')::integer[])[2], 2147483647))
{%- endmacro %}
