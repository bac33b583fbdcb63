-- The figures of whole populations that moved: in the last year, and in the year that moved most.
with
{% for side, database in databases.items() %}
    {{ side }}_figures as (
        select
            population,
            sex,
            year,
            'life expectancy at ' || life_tables.age_from as figure,
            life_tables.life_expectancy as value
        from {{ database }}.life_tables
        inner join {{ database }}.populations using (population)
        where
            life_tables.stratum = 'all' and life_tables.is_reliable
            and list_contains(populations.life_expectancy_at, life_tables.age_from)
        union all
        select
            population,
            sex,
            year,
            unnest(['deaths at ', 'standardised rate per 100,000 at ']) || ages as figure,
            unnest([deaths, if(is_reliable, rate_per_100k, null)]) as value
        from {{ database }}.standardised_rates
        where stratum = 'all' and scheme = 'total'
        {% if 'forecast_life_expectancies' in in_both %}
            union all
            select
                population,
                sex,
                year,
                concat(analysis, ': ', basis, ' life expectancy at ', at_age) as figure,
                life_expectancy as value
            from {{ database }}.forecast_life_expectancies as forecasts
            {% if 'doubted_series' in in_both %}
                anti join {{ database }}.doubted_series as doubted
                    on
                        (forecasts.population, forecasts.analysis, 'all', 'all')
                        = (doubted.population, doubted.analysis, doubted.stratum, doubted.cause)
            {% endif %}
            where forecasts.stratum = 'all'
        {% endif %}
        {% if 'liabilities' in in_both %}
            union all
            select
                population,
                sex,
                0 as year,
                concat(analysis, ': liability') as figure,
                value
            from {{ database }}.liabilities
            where stratum = 'all' and is_reliable
        {% endif %}
    ),
{% endfor %}

both_sides as (
    select
        population,
        figure,
        sex,
        year,
        old_figures.value as old,
        new_figures.value as new,
        new_figures.value - old_figures.value as change,
        year = max(year) over (partition by population, figure, sex) as is_last
    from old_figures
    full join new_figures using (population, figure, sex, year)
)

-- A liability is set against the other's, whatever their years.
select * exclude (is_last) replace (nullif(year, 0) as year) from both_sides
where coalesce(abs(change) > {{ rounding }} * abs(old), old is distinct from new)
qualify
    is_last
    or both_sides.year = arg_max(both_sides.year, (abs(change), both_sides.year))
    filter (change is not null) over (partition by population, figure, sex)
order by population, figure, sex, year
