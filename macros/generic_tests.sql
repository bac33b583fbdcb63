{# A model's `meta.key` picks out one row, and no number is NaN or infinite. #}
{% test unique_and_finite(model) %}
    {% if execute %}
        {% set node = graph.nodes['model.decrement.' ~ model.identifier] %}
        {{ decrement.faulty_rows(model, node.config.meta.key, node.columns.values()) }}
    {% endif %}
{% endtest %}


{# A raw table has the declared columns and types. With a `key`, it is unique and finite too. #}
{% test as_declared(model, key=none) %}
    {% if execute %}
        {% set columns = graph.sources['source.decrement.raw.' ~ model.identifier].columns.values() %}
        select 'missing or mistyped column' as fault, column_name as place
        from (
            values
            {% for column in columns -%}
                ('{{ column.name }}', '{{ column.data_type | upper }}'){{ '' if loop.last else ',' }}
            {% endfor %}
        ) as declared (column_name, column_type)
        anti join (describe from {{ model }}) using (column_name, column_type)
        {% if key %}
            union all
            {{ decrement.faulty_rows(model, key, columns) }}
        {% endif %}
    {% endif %}
{% endtest %}
