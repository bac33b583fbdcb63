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
