{#
    Splits the difference between two life expectancies by age (Villegas et al. 2023, Appendix A).
    `pairs` has at_age; the population, stratum, sex and year of one life table; and the same, each
    with base_, of the one taken from it. The result has those columns, with age_from, age_to,
    up_to_age, and what `years_of_cause` needs. Where a life table merged bands, each of the data's
    bands keeps its row, with the merged rates and survivors on the merged curve.

    Every join finds its rows. They are left joins to fix their order: given inner joins, DuckDB
    pairs each life table with every other first.
#}
{% macro decompose_by_age(pairs, bands) -%}
    with paired_bands as (
        select
            pairs.*,
            own.age_from,
            own.age_to,
            own.age_to - own.age_from + 1 as width,
            own.up_to_age,
            own.merged_from,
            base.merged_from as base_merged_from,
            own.rate,
            base.rate as base_rate,
            own.survivors / first(own.survivors) over by_age as surviving,
            base.survivors / first(base.survivors) over by_age as base_surviving,
            -- Where nobody is left in one table, the ages beyond make no difference.
            own.life_expectancy - base.life_expectancy as difference,
            coalesce(own.life_expectancy, base.life_expectancy) as expectancy,
            coalesce(base.life_expectancy, own.life_expectancy) as base_expectancy,
            if(own.fraction_lived = base.fraction_lived, own.fraction_lived, null) as fraction_lived
        from {{ pairs }} as pairs
        left join {{ bands }} as own
            on
                pairs.population = own.population
                and pairs.stratum = own.stratum
                and pairs.sex = own.sex
                and pairs.year = own.year
                and pairs.at_age <= own.age_from
        left join {{ bands }} as base
            on
                pairs.base_population = base.population
                and pairs.base_stratum = base.stratum
                and pairs.base_sex = base.sex
                and pairs.base_year = base.year
                and own.age_from = base.age_from
        window by_age as (partition by pairs order by own.age_from)
    ),

    -- Andreev's symmetric formula: the difference still to come at the start of a band, less that
    -- at its end. It is also the change in the years lived in the band times `entering`, plus the
    -- change in the chance of surviving it times `at_stake`.
    split_by_age as (
        select
            *,
            (surviving + base_surviving) / 2 as entering,
            coalesce(entering * difference, 0) as still_to_come,
            still_to_come - lead(still_to_come, 1, 0) over by_age as band_years,
            coalesce(
                surviving * lead(base_expectancy) over by_age
                + base_surviving * lead(expectancy) over by_age,
                0
            ) / 2 as at_stake,
            least(rate, base_rate) as low_rate,
            greatest(rate, base_rate, low_rate + 1e-7 / width) as high_rate
        from paired_bands
        window by_age as (
            partition by population, stratum, sex, year, base_stratum, base_sex, base_year, at_age
            order by age_from
        )
    ),

    -- The paper's band_years / (rate - base_rate), in forms that become the derivative, not 0 / 0,
    -- when causes cancel.
    slopes as (
        select
            *,
            case
                when difference is null then 0
                when width is null then -entering / (rate * base_rate)
                when fraction_lived is not null and width * high_rate <= 1
                    then
                        -width * (entering * width * (1 - fraction_lived) + at_stake)
                        / (1 + width * (1 - fraction_lived) * rate)
                        / (1 + width * (1 - fraction_lived) * base_rate)
                else (
                    entering * (
                        {{ years_in_band('high_rate', 'width', 'fraction_lived') }}
                        - {{ years_in_band('low_rate', 'width', 'fraction_lived') }}
                    ) + at_stake * (
                        {{ surviving_band('high_rate', 'width', 'fraction_lived') }}
                        - {{ surviving_band('low_rate', 'width', 'fraction_lived') }}
                    )
                ) / (high_rate - low_rate)
            end as years_per_rate,
            -- 0 unless one of the tables merged the band. That part is due to no change in a rate,
            -- so the causes share it by their size.
            coalesce(
                (band_years - years_per_rate * (rate - base_rate)) / nullif(rate + base_rate, 0), 0
            ) as remainder_per_rate
        from split_by_age
    )

    select * exclude (rate, base_rate) from slopes
{%- endmacro %}


{# A cause's part of a row of `decompose_by_age`. The 0 keeps one with no deaths from being -0. #}
{% macro years_of_cause(rate, base_rate) -%}
    (0 + years_per_rate * ({{ rate }} - {{ base_rate }}) + remainder_per_rate * ({{ rate }} + {{ base_rate }}))
{%- endmacro %}


{#
    The split by age and cause, for pairs within one population. `band_rates` has a list of rates in
    the order of `places`. The rows come in the order of the columns `order`, age_from, scheme, cause.
#}
{% macro decompose_life_expectancy(pairs, bands, band_rates, places, order) -%}
    with paired_strata as (
        select distinct population, unnest([stratum, base_stratum]) as stratum from {{ pairs }}
    ),

    -- The joins below hold these in memory, so they get only the strata that they need.
    needed_bands as (
        select * from {{ bands }} semi join paired_strata using (population, stratum)
    ),

    needed_rates as (
        select * from {{ band_rates }} semi join paired_strata using (population, stratum)
    ),

    by_age as ({{ decompose_by_age(pairs, 'needed_bands') }}),

    cause_lists as (
        select
            population,
            list(scheme order by place) as schemes,
            list(cause order by place) as causes
        from {{ places }}
        group by population
    ),

    with_rates as (
        select by_age.*, schemes, causes, own.rates, base.rates as base_rates
        from by_age
        left join needed_rates as own using (population, stratum, sex, year, merged_from)
        left join needed_rates as base
            on
                by_age.population = base.population
                and by_age.base_stratum = base.stratum
                and by_age.base_sex = base.sex
                and by_age.base_year = base.year
                and by_age.base_merged_from = base.merged_from
        left join cause_lists using (population)
    ),

    in_order as (
        select * from with_rates order by {{ order }}, age_from
    ),

    by_cause as (
        select
            * exclude (schemes, causes, rates, base_rates),
            unnest(schemes) as scheme,
            unnest(causes) as cause,
            unnest(rates) as rate,
            unnest(base_rates) as base_rate
        from in_order
    )

    select *, {{ years_of_cause('rate', 'base_rate') }} as years
    from by_cause
{%- endmacro %}


{#
    The same from `life_tables` and their `cells` by cause, which have the scheme `total` and a
    `method`, for pairs that may be of two populations. Each pair gets the schemes that both have.
    A cause that one table lacks has a rate of 0 there.
#}
{% macro decompose_across_populations(pairs, life_tables, cells) -%}
    with all_cause_cells as (
        select * from {{ cells }} where scheme = 'total'
    ),

    table_bands as ({{ life_table_bands(life_tables, 'all_cause_cells') }}),

    cause_rates as (
        select
            population, stratum, sex, year, table_bands.merged_from, cells.scheme, cells.cause,
            sum(cells.deaths) / sum(cells.exposure) as rate
        from {{ cells }} as cells
        inner join table_bands using (population, stratum, sex, year, age_from)
        group by all
    ),

    -- A table that merged the band of at_age has no life expectancy there.
    expectancies as (
        select population, stratum, sex, year, age_from
        from table_bands
        where has_own_expectancy
    ),

    whole_pairs as (
        select * from {{ pairs }}
        where
            (population, stratum, sex, year, at_age) in (from expectancies)
            and (base_population, base_stratum, base_sex, base_year, at_age) in (from expectancies)
    ),

    own_causes as (
        select distinct population, scheme, cause from {{ cells }}
    ),

    shared_causes as (
        select distinct sides.population, own_causes.scheme, own_causes.cause
        from (select distinct population, base_population from whole_pairs) as sides
        inner join own_causes on own_causes.population in (sides.population, sides.base_population)
        window one_scheme as (partition by sides.population, own_causes.scheme)
        qualify
            bool_or(own_causes.population = sides.population) over one_scheme
            and bool_or(own_causes.population = sides.base_population) over one_scheme
    ),

    by_age as ({{ decompose_by_age('whole_pairs', 'table_bands') }})

    select
        by_age.*,
        causes.scheme,
        causes.cause,
        {{ years_of_cause('coalesce(own.rate, 0)', 'coalesce(base.rate, 0)') }} as years
    from by_age
    left join shared_causes as causes using (population)
    left join cause_rates as own using (population, stratum, sex, year, merged_from, scheme, cause)
    left join cause_rates as base
        on
            by_age.base_population = base.population
            and by_age.base_stratum = base.stratum
            and by_age.base_sex = base.sex
            and by_age.base_year = base.year
            and by_age.base_merged_from = base.merged_from
            and causes.scheme = base.scheme
            and causes.cause = base.cause
{%- endmacro %}
