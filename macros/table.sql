{#
    dbt's own `table` builds under another name and swaps, so that readers never miss the table.
    Nobody reads the private database, and to build in place saves dbt several statements a model.

    A model that `is_large` is a view of a Parquet file, which DuckDB writes three times as fast as
    a table of text. If it is public, that file is published as it is, so its rows must be in order.
#}
{% materialization table, adapter='duckdb', supported_languages=['sql', 'python'] %}
    {% set is_large = model.config.meta.get('is_large') %}
    {% set relation = this.incorporate(type='view' if is_large else 'table') %}
    {% set existing = load_cached_relation(this) %}
    {% if existing %}
        {% do adapter.drop_relation(existing) %}
    {% endif %}

    {{ run_hooks(pre_hooks) }}
    {% call statement('main', language=model['language']) -%}
        {%- if is_large -%}
            {{- store_as_parquet(relation, compiled_code) }}
        {%- else -%}
            {{- create_table_as(false, relation, compiled_code, model['language']) }}
        {%- endif -%}
    {%- endcall %}
    {{ run_hooks(post_hooks) }}
    {% do adapter.commit() %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}


{% macro store_as_parquet(relation, sql) %}
    {% if config.get('contract').enforced %}
        {{ get_assert_columns_equivalent(sql) }}
        {% set sql = get_select_subquery(sql) %}
    {% endif %}
    {% set destination, rows = run_query("select unnest(decrement_file('" ~ relation.identifier ~ "'))").columns[0] %}
    copy (
        {{ sql }}
    ) to {{ destination }};
    create view {{ relation }} as from {{ rows }};
{% endmacro %}
