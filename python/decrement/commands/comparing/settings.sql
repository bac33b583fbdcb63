-- The first two releases published only some settings, as columns of other tables.
-- noqa: disable=LT02
with
{% for side, database in databases.items() %}
    {% if 'dataset_settings' in in_both %}
        {{ side }}_settings as (select * from {{ database }}.dataset_settings),
    {% else %}
        {{ side }}_settings as (
            select
                population as dataset,
                unnest(['standard_population', 'life_table', 'life_expectancy_at']) as setting,
                unnest([standard_population, life_table, life_expectancy_at::varchar]) as value
            from {{ database }}.populations
            union all
            select
                population as dataset,
                'analyses.' || analysis || unnest(['.method', '.scheme', '.years', '.ages'])
                    as setting,
                unnest([method, scheme, first_year || '-' || last_year, ages]) as value
            from {{ database }}.analyses
        ),
    {% endif %}
{% endfor %}

both_sides as (
    select
        dataset,
        setting,
        old_settings.value as old,
        new_settings.value as new
    from old_settings
    full join new_settings using (dataset, setting)
)

select * from both_sides
where old is distinct from new
order by dataset, setting
