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


{#
    A table that is filled a few series at a time, by a query that filters with `in_slice`. DuckDB
    cannot spill to disk the lists that an aggregate gathers, so they must never be many at once.
#}
{% materialization sliced, adapter='duckdb' %}
    {% set rows_at_once = 3000000 %}
    {% set relation = this.incorporate(type='table') %}
    {% do drop_relation_if_exists(load_cached_relation(this)) %}

    {% set slices %}
        select min(series), max(series)
        from (
            select series, sum(count(*)) over (order by series) // {{ rows_at_once }} as slice
            from {{ ref('pooled_mortality') }}
            group by series
        )
        group by slice
        order by slice
    {% endset %}
    {% call statement('main') %}
        {% for first, last in run_query(slices).rows or [(0, 0)] %}
            set variable slice = [{{ first }}, {{ last }}];
            {{ 'create table' if loop.first else 'insert into' }} {{ relation }} {{ 'as' if loop.first }} (
                {{ sql }}
            );
        {% endfor %}
        reset variable slice;
    {% endcall %}

    {% do adapter.commit() %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}
