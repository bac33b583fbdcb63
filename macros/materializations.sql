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
    A table that is filled a few strata at a time, by a query that filters with `in_slice`. DuckDB
    cannot spill to disk the lists that an aggregate gathers, and what it does spill costs twice the
    time. The sexes of a stratum stay together.
#}
{% materialization sliced, adapter='duckdb' %}
    {% set rows_at_once = 2000000 %}
    {% set relation = this.incorporate(type='table') %}
    {% do drop_relation_if_exists(load_cached_relation(this)) %}

    {% set slices %}
        with strata as (
            select min(series) as first, max(series) as last, count(*) as size
            from {{ ref('pooled_mortality') }}
            group by population, stratum
        )

        select min(first), max(last)
        from (select *, sum(size) over (order by first) // {{ rows_at_once }} as slice from strata)
        group by slice
        order by slice
    {% endset %}
    {% for first, last in run_query(slices).rows or [(0, 0)] %}
        {% set filling = 'create table ' ~ relation ~ ' as' if loop.first else 'insert into ' ~ relation %}
        {% call statement('main') %}
            set variable slice = [{{ first }}, {{ last }}];
            {{ filling }} (
                {{ sql }}
            );
            reset variable slice;
        {% endcall %}
    {% endfor %}

    {% do adapter.commit() %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}
