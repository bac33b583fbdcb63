{# Each of `rows` again for each grouping of its population, under that grouping's names. #}
{% macro in_groupings(rows) -%}
    select own.* replace (members.population as population, members.stratum as stratum)
    from {{ rows }} as own
    inner join {{ source('raw', 'stratum_members') }} as members
        on own.population = members.parent and own.stratum = members.member
{%- endmacro %}
