{#
    Each row of `exposures` with its labels, and `cell`: what the stored macros need to work out a
    rate from any set of rows. It is a struct as text, which every driver reads and none can add up.

    This reads public tables only, as it is part of views that are published.
#}
{% macro labelled_cells() -%}
    with bands as (
        select
            population,
            unnest(['female', 'male', 'all']) as sex,
            'all' as ages,
            min(age_from) over (partition by population) as range_from,
            age_from,
            age_to
        from (select distinct population, age_from, age_to from {{ ref('exposures') }})
    ),

    weights as (
        {{ band_weights('bands', ref('standard_weights')) }}
    ),

    -- The first band in the standard's open band has all its weight. The others name that band,
    -- so that the weight counts once whichever of them are chosen.
    standard as (
        select
            population,
            sex,
            age_from,
            struct_pack(
                group_from := group_from,
                band := if(weight = 0, group_from, age_from),
                weight := if(weight = 0, first(weight) over one_group, weight)
            ) as weights
        from weights
        window one_group as (partition by population, sex, group_from order by age_from)
    ),

    for_both_sexes as (
        select population, age_from, weights from standard where sex = 'all'
    )

    select
        population,
        populations.title as population_label,
        populations.parent,
        stratum,
        coalesce(strata.position, 1) as stratum_order,
        sex,
        year,
        age_from,
        exposures.age_to,
        {{ age_label('age_from', 'exposures.age_to') }} as age_label,
        exposures.exposure,
        struct_pack(
            population := population,
            stratum := stratum,
            sex := sex,
            year := year,
            age_from := age_from,
            exposure := exposures.exposure,
            own_sex := standard.weights,
            both_sexes := for_both_sexes.weights
        )::varchar as cell
    from {{ ref('exposures') }} as exposures
    left join standard using (population, sex, age_from)
    left join for_both_sexes using (population, age_from)
    left join {{ ref('strata') }} as strata using (population, stratum)
    inner join (select population, title, parent from {{ ref('populations') }}) as populations using (population)
{%- endmacro %}
