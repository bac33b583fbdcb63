{#
    The four statistics of inequality between ranked `strata`. `estimates` has a row for each stratum's
    estimate, with its limits, its people and whether it is reliable.

    Each statistic sets a high end against a low end, where the high end is the one that is larger
    when the worst-off fare worse. Both ends are weighted sums of the strata's estimates.
    The indices are those of `phe_sii` in R's PHEindicatormethods, without its log transform. All
    four statistics are null if the first or last stratum has no value, and the indices if any has
    none. A ratio's upper limit is null where its divisor's interval reaches 0.
#}
{% macro inequality_statistics(estimates, strata) -%}
    with ordered_strata as (
        select
            *,
            count(*) over (partition by population) as last_position
        from {{ strata }}
        where is_ranked
        qualify last_position > 1
    ),

    numbered as (
        select
            *,
            dense_rank() over (
                order by population, sex, year, measure, scheme, cause, ages, at_age
            ) as comparison,
            -- Counted from the high end: the worst-off for a rate, the best-off for life expectancy.
            if(measure = 'life_expectancy', last_position + 1 - position, position) as place
        from {{ estimates }}
        inner join ordered_strata using (population, stratum)
    ),

    -- The ridit is the midpoint of a stratum's share of the people. Its weighted mean is a half.
    ranked as (
        select
            *,
            people / nullif(sum(people) over (partition by comparison), 0) as share,
            (sum(people) over (partition by comparison order by place) - people / 2)
            / nullif(sum(people) over (partition by comparison), 0) - 0.5 as centred_ridit
        from numbered
    ),

    slopes as (
        select
            *,
            share * centred_ridit
            / nullif(sum(share * centred_ridit ** 2) over (partition by comparison), 0) as slope_weight
        from ranked
    ),

    -- The ends are the extreme strata, or the ends of the line fitted by weighted least squares.
    end_weights as (
        select
            *,
            unnest(['strata', 'line']) as ends,
            unnest([(place = 1)::double, share - slope_weight / 2]) as high_weight,
            unnest([(place = last_position)::double, share + slope_weight / 2]) as low_weight
        from slopes
    ),

    -- The method of variance estimates recovery: each limit takes each stratum's margin of error on
    -- the side that moves the statistic towards it, so that small counts keep their skew.
    margins as (
        select
            *,
            unnest([-1, 1]) as side,
            unnest(if(
                high_weight - low_weight > 1e-9,
                [estimate - ci_lower, ci_upper - estimate],
                [ci_upper - estimate, estimate - ci_lower]
            )) as margin
        from end_weights
        where ends = 'line' or place in (1, last_position)
    ),

    sums as (
        select
            population,
            sex,
            year,
            measure,
            scheme,
            cause,
            ages,
            at_age,
            ends,
            side,
            max(up_to_age) as up_to_age,
            count(estimate) = if(ends = 'line', max(last_position), 2) as is_complete,
            bool_and(margins.is_reliable) as are_strata_reliable,
            sum(high_weight * estimate) as high,
            sum(low_weight * estimate) as low,
            sqrt(sum(((high_weight - low_weight) * margin) ** 2)) as difference_margin,
            -- Fieller: a limit of high / low is a root r of low_term r² - 2 cross_term r + high_term.
            high ** 2 - sum((high_weight * margin) ** 2) as high_term,
            low ** 2 - sum((low_weight * margin) ** 2) as low_term,
            high * low - sum(high_weight * low_weight * margin ** 2) as cross_term
        from margins
        group by population, sex, year, measure, scheme, cause, ages, at_age, ends, side
    ),

    limits as (
        select
            *,
            {{ ratio_limit('side', 'high_term', 'cross_term', 'low_term') }} as ratio_limit,
            -- A steep line can end below 0. The margin keeps rounding error from passing for a rate.
            is_complete and low > 1e-9 * abs(high) and high > -1e-9 * low as has_ratio
        from sums
    ),

    statistics as (
        select
            *,
            unnest(
                if(ends = 'line', ['slope_index', 'relative_index'], ['difference', 'ratio'])
            ) as statistic,
            unnest([
                if(is_complete, high - low, null),
                if(has_ratio, greatest(high / low, 0), null)
            ]) as value,
            unnest([
                if(is_complete, high - low + side * difference_margin, null),
                if(has_ratio, ratio_limit, null)
            ]) as ci_limit
        from limits
    )

    select
        population, sex, year, measure, scheme, cause, ages, at_age, statistic,
        any_value(value) filter (side = 1) as value,
        any_value(ci_limit) filter (side = -1) as ci_lower,
        any_value(ci_limit) filter (side = 1) as ci_upper,
        up_to_age,
        bool_and(are_strata_reliable and statistics.value is not null) as is_reliable
    from statistics
    group by all
{%- endmacro %}
