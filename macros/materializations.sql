{#
    A table that is built under its own name. dbt's `table` builds it under another, renames it and
    drops a backup, which a database that nobody else reads does not need.
#}
{% materialization in_place, adapter='duckdb', supported_languages=['sql', 'python'] %}
    {% set relation = this.incorporate(type='table') %}
    {% do drop_relation_if_exists(load_cached_relation(this)) %}
    {{ run_hooks(pre_hooks, inside_transaction=false) }}
    {{ run_hooks(pre_hooks) }}

    {% call statement('main', language=model.language) -%}
        {{ create_table_as(false, relation, compiled_code, model.language) }}
    {%- endcall %}

    {% do create_indexes(relation) %}
    {{ run_hooks(post_hooks) }}
    {% do persist_docs(relation, model) %}
    {% do adapter.commit() %}
    {{ run_hooks(post_hooks, inside_transaction=false) }}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}


{#
    A view of a Parquet file, which DuckDB writes three times as fast as a table of text. The file of
    a public model is published as it is, so its rows must be in order. dbt-duckdb's `external`
    would build the table first.
#}
{% materialization parquet, adapter='duckdb' %}
    {% set relation = this.incorporate(type='view') %}
    {% do drop_relation_if_exists(load_cached_relation(this)) %}
    {{ run_hooks(pre_hooks) }}

    {% set destination, rows = run_query("select unnest(decrement_file('" ~ this.identifier ~ "'))").columns[0] %}
    {% call statement('main') %}
        {% if config.get('contract').enforced %}
            {{ get_assert_columns_equivalent(sql) }}
            {% set sql = get_select_subquery(sql) %}
        {% endif %}
        copy (
            {{ sql }}
        ) to {{ destination }};
        create view {{ relation }} as from {{ rows }};
    {% endcall %}

    {{ run_hooks(post_hooks) }}
    {% do adapter.commit() %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}
