{# An aggregate: the distinct years as text, with runs closed up, such as "1961-1963, 1970". #}
{% macro year_list(year) -%}
    substr(array_to_string(list_transform(list_sort(list(distinct {{ year }})), lambda y: case when not list_contains(list(distinct {{ year }}), y - 1) then ', ' || y when not list_contains(list(distinct {{ year }}), y + 1) then '-' || y else '' end), ''), 3)
{%- endmacro %}


{# An aggregate, for the scope of a problem: the value that all rows share, or null if they differ. #}
{% macro only(value) -%}
    if(min({{ value }}) = max({{ value }}), min({{ value }}), null)
{%- endmacro %}


{# Aggregates: the scope of a problem that is about these rows' years, strata and sexes. #}
{% macro scope_of_rows() -%}
    min(year) as first_year, max(year) as last_year, {{ only('stratum') }} as stratum, {{ only('sex') }} as sex
{%- endmacro %}
