{# The functions called here come from decrement.building.dbt_plugin. Each returns why it failed. #}

{#
    Bad input is raised from Jinja, which stops dbt at once. After a hook whose SQL fails, dbt either
    runs the models on stale data or, when told to skip them, crashes on the exposure.
#}
{% macro load_datasets() %}
    {% if execute and flags.WHICH in ('build', 'run') %}
        {% set failure = run_query('select decrement_load()').rows[0][0] %}
        {% if failure %}
            {% do exceptions.raise_database_error(failure) %}
        {% endif %}
    {% endif %}
{% endmacro %}


{# This hook fires after every run, a partial or failed one too. The plugin decides what to do. #}
{% macro publish(results) %}
    {% if execute and flags.WHICH == 'build' %}
        {% set choices = ['select', 'exclude', 'selector', 'resource_types', 'exclude_resource_types', 'empty', 'sample'] %}
        {% if invocation_args_dict.items() | selectattr(0, 'in', choices) | selectattr(1) | list %}
            {% do log('Not published: only a whole build is published.', info=true) %}
        {% else %}
            {% set run = tojson({'nodes': outcomes(results), 'tables': public_tables()}) %}
            select error(failure)
            from (select decrement_publish('{{ run | replace("'", "''") }}') as failure)
            where failure != ''
        {% endif %}
    {% endif %}
{% endmacro %}


{# An ephemeral model never runs by itself. After `dbt retry`, `results` lacks what passed before. #}
{% macro outcomes(results) %}
    {% set passed = {} %}
    {% for result in results %}
        {% do passed.update({result.node.unique_id: result.status in ['success', 'pass', 'warn']}) %}
    {% endfor %}
    {% set nodes = [] %}
    {% for id, node in graph.nodes.items()
        if node.resource_type in ['model', 'seed', 'test'] and node.config.materialized != 'ephemeral' %}
        {% do nodes.append(
            {'id': id, 'name': node.name, 'checksum': node.checksum.checksum, 'passed': passed.get(id)}
        ) %}
    {% endfor %}
    {{ return(nodes) }}
{% endmacro %}


{#
    Those with `access: public`, and the user's own in models/local. The views of models/bi stay
    views. Any other is copied as a table, since it may read models that are not published.
#}
{% macro public_tables() %}
    {% set tables = [] %}
    {% for node in graph.nodes.values()
        if node.resource_type == 'model'
        and node.config.materialized != 'ephemeral'
        and (node.access == 'public' or node.fqn[1:-1][:1] == ['local']) %}
        {% set is_ours = node.package_name == 'decrement' and node.fqn[1] != 'local' %}
        {% set meta = node.config.meta if is_ours else {} %}
        {% set columns = {} %}
        {% for name, column in node.columns.items() %}
            {% do columns.update({name: column.description}) %}
        {% endfor %}
        {# A model that failed or was skipped has no relation. #}
        {% set relation = adapter.get_relation(node.database, node.schema, node.alias) if meta.get('is_large') else none %}
        {% do tables.append({
            'name': node.alias,
            'relation': node.relation_name,
            'description': node.description,
            'columns': columns,
            'is_view': node.config.materialized == 'view' and node.fqn[:2] == ['decrement', 'bi'],
            'key': meta.get('key', []),
            'is_file': relation is not none and relation.is_view,
        }) %}
    {% endfor %}
    {{ return(tables) }}
{% endmacro %}
