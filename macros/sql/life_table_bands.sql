{#
    Each of `life_tables` on the bands of its `cells`, which have its `method`. Where a table merged
    bands, its survival curve is read off at the ages inside, so that any two tables can be compared
    band by band.
#}
{% macro life_table_bands(life_tables, cells) -%}
    with own_bands as (
        select
            *,
            age_to - age_from + 1 as width,
            -- Past this, survivors have too few digits left to give a life expectancy.
            if(survivors > 1e-200, life_expectancy, null) as expectancy,
            lead(expectancy)
                over (partition by population, stratum, sex, year order by age_from) as next_expectancy
        from {{ life_tables }}
    ),

    placed as (
        select
            population,
            stratum,
            sex,
            year,
            cells.age_from,
            cells.age_to,
            own_bands.age_from as merged_from,
            merged_from < cells.age_from
            or {{ last_age('own_bands.age_to') }} > {{ last_age('cells.age_to') }} as is_merged,
            own_bands.up_to_age,
            own_bands.rate,
            own_bands.survivors,
            own_bands.expectancy,
            coalesce(own_bands.next_expectancy, 0) as next_expectancy,
            own_bands.width as merged_width,
            cells.age_from - merged_from as years_in,
            own_bands.width - years_in as years_left,
            {{ fraction_lived('cells.method', 'own_bands.age_to') }} as fraction_lived
        from {{ cells }} as cells
        asof inner join own_bands using (population, stratum, sex, year, age_from)
    ),

    -- Within a band, survivors fall in a straight line by Chiang's formula, and exponentially by the
    -- force that it leaves.
    curves as (
        select
            *,
            {{ chiang_hazard('rate', 'merged_width', 'fraction_lived') }} as chiang_hazard,
            coalesce(chiang_hazard / (1 + (1 - fraction_lived) * chiang_hazard), 0) as line_falls_by,
            1 - coalesce(line_falls_by * years_in / merged_width, 0) as on_line,
            rate - coalesce(chiang_hazard / merged_width, 0) as force_left,
            on_line * exp(-force_left * years_in) as surviving,
            (1 - line_falls_by) / on_line * exp(-force_left * years_left) as reaching_end,
            (1 + (1 - line_falls_by) / on_line) / 2
            * {{ years_lived_at_constant_force('force_left', 'years_left') }} as years_to_end
        from placed
    )

    select
        population,
        stratum,
        sex,
        year,
        age_from,
        age_to,
        merged_from,
        up_to_age,
        rate,
        survivors * surviving as survivors,
        case
            when years_in = 0 or merged_width is null or expectancy is null then expectancy
            else years_to_end + reaching_end * next_expectancy
        end as life_expectancy,
        -- Null unless the band stands alone and follows Chiang's formula.
        if(is_merged, null, fraction_lived) as fraction_lived,
        years_in = 0 and expectancy is not null as has_own_expectancy
    from curves
{%- endmacro %}
