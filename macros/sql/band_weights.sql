{#
    The weight of each of `bands` in its age range, and the first age of the group that it is in.

    Bands are grouped where the standard is coarser than the data. A band of the standard that the
    data cuts is shared by width, and its open band goes whole to the first band that reaches it.
#}
{% macro band_weights(bands, standard) -%}
    with weighted_bands as (
        select
            bands.population,
            bands.sex,
            bands.ages,
            bands.age_from,
            sum(standard.weight * case
                when standard.age_to is null
                    then (bands.age_from <= greatest(standard.age_from, bands.range_from))::integer
                else (
                    least({{ last_age('bands.age_to') }}, standard.age_to)
                    - greatest(bands.age_from, standard.age_from) + 1
                ) / (standard.age_to - standard.age_from + 1)
            end) as weight,
            if(count(*) = 1, min(standard.age_from), null) as inside_standard_band,
            bool_or(standard.age_to is null) as reaches_open_band
        from {{ bands }} as bands
        inner join {{ standard }} as standard
            on
                bands.population = standard.population
                and bands.sex = standard.sex
                and bands.age_from <= {{ last_age('standard.age_to') }}
                and {{ last_age('bands.age_to') }} >= standard.age_from
        group by all
    )

    select
        population,
        sex,
        ages,
        age_from,
        weight / sum(weight) over (partition by population, sex, ages) as weight,
        min(age_from) over (
            partition by
                population, sex, ages,
                if(reaches_open_band, 999, coalesce(inside_standard_band, -1 - age_from))
        ) as group_from
    from weighted_bands
{%- endmacro %}


{#
    What one death in each band of `mortality` adds to the standardised rate of each of `ranges`: the
    weight of its group of bands, rescaled to the range, over the group's exposure.
    `decrement.standardise` runs this too.
#}
{% macro weights_per_death(mortality, ranges, standard) -%}
    with cells as (
        select
            cells.*,
            ranges.ages,
            ranges.age_from as range_from
        from {{ mortality }} as cells
        inner join {{ ranges }} as ranges
            on cells.population = ranges.population and {{ within_ages('cells', 'ranges') }}
        where cells.scheme = 'total'
    ),

    bands as (
        select distinct population, sex, ages, range_from, age_from, age_to from cells
    ),

    grouped_bands as (
        {{ band_weights('bands', standard) }}
    ),

    -- A group with nobody in it joins the one below. With none below, the rate is undefined.
    merged as (
        select
            *,
            max(if(exposure > 0, group_from, null)) over up_to_group as merged_from
        from cells
        inner join grouped_bands using (population, sex, ages, age_from)
        window up_to_group as (partition by population, stratum, sex, year, ages order by group_from)
    )

    select
        population,
        stratum,
        sex,
        year,
        ages,
        age_from,
        age_to,
        exposure,
        if(
            bool_and(merged_from is not null or weight = 0) over up_to_group,
            coalesce(sum(weight) over one_group / nullif(sum(exposure) over one_group, 0), 0),
            null
        ) as weight_per_death
    from merged
    -- Windows in one order share one sort.
    window
        up_to_group as (
            partition by population, stratum, sex, year, ages order by merged_from nulls first
        ),
        one_group as (up_to_group range current row)
{%- endmacro %}
