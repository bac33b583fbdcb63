{#
    A table that is built under its own name. dbt's `table` builds it under another, renames it and
    drops a backup, which a database that nobody else reads does not need.
#}
{% materialization in_place, adapter='duckdb' %}
    {% set relation = this.incorporate(type='table') %}
    {% do drop_relation_if_exists(load_cached_relation(this)) %}
    {{ run_hooks(pre_hooks, inside_transaction=false) }}
    {{ run_hooks(pre_hooks) }}

    {% for slice in decrement.slices(2000000) %}
        {% call decrement.on_slice(slice) %}
            {% if loop.first %}
                {{ create_table_as(false, relation, sql) }}
            {% else %}
                insert into {{ relation }} by name (
                    {{ sql }}
                );
            {% endif %}
        {% endcall %}
    {% endfor %}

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

    {% if config.get('contract').enforced %}
        {% do get_assert_columns_equivalent(sql) %}
        {% set sql = get_select_subquery(sql) %}
    {% endif %}

    {# To join the slices costs a second writing, so they are larger than a table's. #}
    {% set slices = decrement.slices(5000000) %}
    {% set destination, rows = decrement.file_of(this.identifier) %}
    {% if slices | length > 1 %}
        {% for slice in slices %}
            {% set part, _ = decrement.file_of(this.identifier ~ '.' ~ loop.index0) %}
            {% call decrement.on_slice(slice) %}
                copy (
                    {{ sql }}
                ) to {{ part }};
            {% endcall %}
        {% endfor %}
    {% endif %}
    {% call statement('main') %}
        {% if slices | length > 1 %}
            select decrement_join_slices('{{ this.identifier }}', {{ slices | length }});
        {% else %}
            copy (
                {{ sql }}
            ) to {{ destination }};
        {% endif %}
        create view {{ relation }} as from {{ rows }};
    {% endcall %}

    {{ run_hooks(post_hooks) }}
    {% do adapter.commit() %}
    {{ return({'relations': [relation]}) }}
{% endmaterialization %}


{#
    A model that filters with `in_slice` is filled a few strata at a time. DuckDB cannot spill to disk
    the lists that an aggregate gathers, and what it does spill costs twice the time. This gives the
    first and last series of each run of whole strata that has about so many pooled cells.
#}
{% macro slices(cells) %}
    {% if 'macro.decrement.in_slice' not in model.depends_on.macros %}
        {{ return([none]) }}
    {% endif %}
    {% set query %}
        with strata as (
            select min(series) as first, max(series) as last, count(*) as size
            from {{ ref('pooled_mortality') }}
            group by population, stratum
        )

        select min(first), max(last)
        from (select *, sum(size) over (order by first) // {{ cells }} as slice from strata)
        group by slice
        order by slice
    {% endset %}
    {{ return(run_query(query).rows or [none]) }}
{% endmacro %}


{% macro on_slice(slice) %}
    {% set command = caller() %}
    {% call statement('main') -%}
        {% if slice %}set variable slice = [{{ slice[0] }}, {{ slice[1] }}];{% endif %}
        {{ command }}
        {% if slice %}reset variable slice;{% endif %}
    {%- endcall %}
{% endmacro %}


{# The SQL for where to copy a model's rows, and for reading them again. #}
{% macro file_of(name) %}
    {{ return(run_query("select unnest(decrement_file('" ~ name ~ "'))").columns[0]) }}
{% endmacro %}
