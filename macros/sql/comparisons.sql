{# In `shared_band_mortality`, the comparator is a stratum of this name, which no real one can have. #}
{% macro comparator_stratum() -%}
    ''
{%- endmacro %}


{#
    The finest bands that all the populations of a comparison can be put on. `bands` has comparison,
    population, age_from and age_to. The result adds shared_from and shared_to, and lacks the ages
    that only some of them have.
#}
{% macro shared_bands(bands) -%}
    with edges as (
        select distinct
            comparison,
            population,
            unnest([age_from, {{ last_age('age_to') }} + 1]) as edge,
            count(distinct population) over (partition by comparison) as populations
        from {{ bands }}
    ),

    shared as (
        select
            comparison,
            edge as shared_from,
            lead(edge) over (partition by comparison order by edge) - 1 as last_shared
        from edges
        group by comparison, edge, populations
        having count(*) = populations
    )

    select
        bands.*,
        shared_from,
        nullif(last_shared, {{ last_age('null') }}) as shared_to
    from {{ bands }} as bands
    inner join shared using (comparison)
    where bands.age_from between shared_from and last_shared
{%- endmacro %}


{#
    The deaths expected of both sexes are those of each, if the comparator too has sexes. `sexes` is
    a window over the rows that differ only in sex.
#}
{% macro expected_by_sex(expected, sexes) -%}
    case
        when sex != 'all' or count({{ expected }}) filter (sex != 'all') over {{ sexes }} = 0
            then {{ expected }}
        when bool_and({{ expected }} is not null) filter (sex != 'all') over {{ sexes }}
            then sum({{ expected }}) filter (sex != 'all') over {{ sexes }}
    end
{%- endmacro %}


{#
    For each stratum, sex, year and cause of `cells`, over each of `ranges`: its standardised rate,
    and the deaths expected of it at the rates of the strata that are `is_reference` together.
#}
{% macro rates_against_reference(cells, ranges, standard) -%}
    with weights as (
        {{ weights_per_death(cells, ranges, standard) }}
    ),

    reference_rates as (
        select
            population, sex, year, age_from, scheme, cause,
            sum(deaths) / nullif(sum(exposure), 0) as reference_rate
        from {{ cells }}
        where is_reference
        group by all
    ),

    sums as (
        select
            population, stratum, sex, year, scheme, cause, ages,
            sum(cells.deaths) as deaths,
            100000 * sum(weight_per_death * cells.deaths) as rate_per_100k,
            100000 * {{ error_per_death('weight_per_death', 'cells.deaths', 'cells.exposure') }}
                as error_per_death,
            if(
                bool_and(reference_rate is not null or cells.exposure = 0),
                sum(reference_rate * cells.exposure),
                null
            ) as by_age
        from {{ cells }} as cells
        inner join weights using (population, stratum, sex, year, age_from)
        left join reference_rates using (population, sex, year, age_from, scheme, cause)
        group by all
    )

    select
        * exclude (by_age),
        {{ expected_by_sex('by_age', 'sexes') }} as expected_deaths
    from sums
    window sexes as (partition by population, stratum, year, scheme, cause, ages)
{%- endmacro %}


{# The number of standard errors to a 99.8% limit, beyond which an area is an outlier. #}
{% macro outlier_quantile() -%}
    3.09::double
{%- endmacro %}
