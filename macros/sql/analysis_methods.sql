{# The one list of methods, for SQL and for Python. Each has a model `<method>_fits`. #}
{% macro analysis_methods() -%}
    trend_break
    lee_carter
    period_cohort
    cause_shock
    forecast
    joinpoint
    excess_deaths
    small_area
    basis
{%- endmacro %}


{# A table of models/<method>/sources.yml. A source cannot depend on the model that fills it. #}
{% macro fitted(method, table) -%}
    {% set _ = ref(method ~ '_fits') -%}
    {{ source(method ~ '_fits', table) }}
{%- endmacro %}
