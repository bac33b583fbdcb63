{# The rows that repeat a key or hold NaN or infinity. `columns` are as the YAML declares them. #}
{% macro faulty_rows(relation, key, columns) -%}
    {% set key = key | join(', ') -%}
    select 'repeated key' as fault, concat_ws('/', {{ key }}) as place
    from {{ relation }}
    -- To sort hashes takes a fraction of the time and memory of grouping the keys.
    where hash({{ key }}) in (
        select hashed
        from (select hash({{ key }}) as hashed from {{ relation }} order by hashed)
        qualify hashed = lag(hashed) over ()
    )
    group by {{ key }}
    having count() > 1
    {% for column in columns if column.data_type == 'double' -%}
        {% if loop.first -%}
            union all
            select 'NaN or infinite', concat_ws('/', {{ key }}) from {{ relation }} where
        {%- endif %}
        not isfinite({{ column.name }}) {{ '' if loop.last else 'or' }}
    {%- endfor %}
{%- endmacro %}
