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
        {% set choices = ['select', 'exclude', 'resource_types', 'exclude_resource_types', 'empty', 'sample'] %}
        {% set chosen = invocation_args_dict.items() | selectattr(0, 'in', choices) | selectattr(1) | list %}
        {% if chosen or (invocation_args_dict.get('selector') or 'publish') != 'publish' %}
            {% do log('Not published: only a whole build is published.', info=true) %}
        {% else %}
            {% set run = tojson({'nodes': outcomes(results), 'tables': public_tables()}) %}
            select error(failure)
            from (select decrement_publish('{{ run | replace("'", "''") }}') as failure)
            where failure != ''
        {% endif %}
    {% endif %}
{% endmacro %}


{#
    An ephemeral model never runs by itself, and publishing repeats `unique_and_finite`. After
    `dbt retry`, `results` lacks what passed before.
#}
{% macro outcomes(results) %}
    {% set passed = {} %}
    {% for result in results %}
        {% do passed.update({result.node.unique_id: result.status in ['success', 'pass', 'warn']}) %}
    {% endfor %}
    {% set nodes = [] %}
    {% for id, node in graph.nodes.items()
        if node.resource_type in ['model', 'seed', 'test']
        and node.config.materialized != 'ephemeral'
        and (id in passed or node.get('test_metadata', {}).get('name') != 'unique_and_finite') %}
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
        {% set columns = {} %}
        {% for name, column in node.columns.items() %}
            {% do columns.update({name: column.description}) %}
        {% endfor %}
        {% set is_ours = node.package_name == 'decrement' and node.fqn[1] != 'local' %}
        {% do tables.append({
            'name': node.alias,
            'relation': node.relation_name,
            'description': node.description,
            'columns': columns,
            'is_view': node.config.materialized == 'view' and node.fqn[:2] == ['decrement', 'bi'],
            'faults': decrement.faulty_rows('published_rows', node.config.meta.key, node.columns.values()) if is_ours else '',
            'is_file': node.config.materialized == 'parquet',
        }) %}
    {% endfor %}
    {{ return(tables) }}
{% endmacro %}
