{{ config(materialized='parquet') }}

-- Every indicator in one long table. A comparison's interval gives a stratum and its whole
-- population a correlation: the square root of its share of the deaths. Separate populations are
-- taken as independent, which makes the interval a little wide if one lies within the other. The
-- mortality ratio's limits take the comparator's rates as known.
{% set key = 'population, stratum, sex, first_year, year, scheme, cause, ages' %}

with estimates as not materialized (
    select * from {{ ref('indicator_estimates') }}
),

rates as not materialized (
    select * from estimates
    where indicator = 'standardised_rate'
),

-- A population whose bands are not its comparator's is compared on those that they share.
with_shared_bands as not materialized (
    select
        *,
        false as is_on_shared_bands
    from estimates
    union all by name
    select
        *,
        true as is_on_shared_bands
    from {{ ref('shared_band_estimates') }}
),

comparator_estimates as (
    select
        population as base_key,
        is_on_shared_bands,
        sex,
        first_year,
        year,
        indicator,
        scheme,
        cause,
        ages,
        value as base_value,
        value - ci_lower as base_below,
        ci_upper - value as base_above,
        deaths as base_deaths,
        is_reliable as is_base_reliable
    from with_shared_bands
    where
        stratum = if(is_on_shared_bands, {{ comparator_stratum() }}, 'all')
        and indicator in ('standardised_rate', 'life_expectancy')
),

compared as not materialized (
    select
        *,
        value - ci_lower as below,
        ci_upper - value as above,
        -- A stratum's deaths are among those of its whole population, so the two err together.
        if(population = base_population and base_deaths > 0, sqrt(deaths / base_deaths), 0)
            as correlation
    from with_shared_bands
    inner join {{ ref('comparators') }} using (population, stratum, is_on_shared_bands)
    inner join comparator_estimates
        using (base_key, is_on_shared_bands, sex, first_year, year, indicator, scheme, cause, ages)
),

standardised_and_life_expectancies as (
    select
        {{ key }},
        indicator,
        {% for column in ['value', 'ci_lower', 'ci_upper'] %}
            -- A chance of dying was summed as a hazard.
            if(indicator = 'probability_of_dying', 1 - exp(-{{ column }}), {{ column }})
                as {{ column }},
        {% endfor %}
        deaths,
        is_reliable
    from estimates
),

crude_rates as (
    select
        {{ key }},
        'crude_rate' as indicator,
        100000 * deaths / nullif(exposure, 0) as value,
        100000 * lower_limit / nullif(exposure, 0) as ci_lower,
        100000 * upper_limit / nullif(exposure, 0) as ci_upper,
        deaths,
        {{ has_enough_deaths('deaths') }} and exposure > 0 as is_reliable
    from rates
),

ranks as (
    select
        {{ key }},
        'rank' as indicator,
        rank() over (
            partition by population, stratum, sex, year, scheme, ages
            order by round(rates.deaths, 6) desc
        ) as value,
        rates.deaths,
        {{ has_enough_deaths('rates.deaths') }} as is_reliable
    from rates
    inner join {{ ref('causes') }} as causes using (population, scheme, cause)
    where scheme != 'total' and not causes.is_residual and rates.deaths > 0
),

mortality_ratios as (
    select
        {{ key }},
        'standardised_mortality_ratio' as indicator,
        deaths / nullif(expected_deaths, 0) as value,
        lower_limit / nullif(expected_deaths, 0) as ci_lower,
        upper_limit / nullif(expected_deaths, 0) as ci_upper,
        deaths,
        {{ has_enough_deaths('deaths') }} and {{ has_enough_deaths('base_deaths') }}
        and coalesce(expected_deaths > 0, false) as is_reliable,
        base_population as compared_with
    from compared
    where indicator = 'standardised_rate'
),

-- Each limit takes the two rates' own margins, on the sides that move the ratio towards it.
rate_ratios as (
    select
        {{ key }},
        'rate_ratio' as indicator,
        value / nullif(base_value, 0) as ratio,
        {% for side, limit, own, base in [
            (-1, 'ci_lower', 'below', 'base_above'), (1, 'ci_upper', 'above', 'base_below')
        ] %}
            if(ratio is null, null, {{ ratio_limit(
                side,
                '(value ** 2 - ' ~ own ~ ' ** 2)',
                '(value * base_value - correlation * ' ~ own ~ ' * ' ~ base ~ ')',
                '(base_value ** 2 - ' ~ base ~ ' ** 2)'
            ) }}) as {{ limit }},
        {% endfor %}
        deaths,
        is_reliable and is_base_reliable as is_reliable,
        base_population as compared_with
    from compared
    where indicator = 'standardised_rate'
),

gaps as (
    select
        {{ key }},
        'life_expectancy_gap' as indicator,
        value - base_value as gap,
        sqrt(greatest(above ** 2 - 2 * correlation * above * base_above + base_above ** 2, 0))
            as margin,
        gap - margin as ci_lower,
        gap + margin as ci_upper,
        deaths,
        is_reliable and is_base_reliable as is_reliable,
        base_population as compared_with
    from compared
    where indicator = 'life_expectancy'
),

everything as (
    select * from standardised_and_life_expectancies
    union all by name
    select * from crude_rates
    union all by name
    select * from ranks
    union all by name
    select
        *,
        'ill_defined_share' as indicator
    from {{ ref('ill_defined_shares') }}
    union all by name
    select * from mortality_ratios
    union all by name
    select * rename (ratio as value) from rate_ratios
    union all by name
    select * exclude (margin) rename (gap as value) from gaps
),

-- Besides its own cells, a figure rests on its comparator's, or on those of the other causes.
with_bases as not materialized (
    select
        *,
        indicator = 'rank' or (scheme = 'ncd' and cause = 'ncd') as is_of_all_causes,
        coalesce(compared_with, population) as base_population,
        if(compared_with is null, stratum, 'all') as base_stratum,
        if(is_of_all_causes, 'total', scheme) as base_scheme,
        if(is_of_all_causes, 'all', cause) as base_cause
    from everything
),

doubted as (
    select * rename (last_year as year) from {{ ref('doubted_periods') }}
),

base as (
    select
        * rename (
            population as base_population, stratum as base_stratum,
            scheme as base_scheme, cause as base_cause
        )
    from doubted
),

judged as not materialized (
    select
        with_bases.*,
        {{ is_doubted('doubted', 'ages') }} or {{ is_doubted('base', 'ages') }} as is_doubted
    from with_bases
    left join doubted using (population, stratum, sex, first_year, year, scheme, cause)
    left join base
        using (base_population, base_stratum, sex, first_year, year, base_scheme, base_cause)
)

select
    population,
    stratum,
    sex,
    first_year,
    year as last_year,
    indicator,
    scheme,
    cause,
    ages,
    value,
    ci_lower,
    ci_upper,
    deaths,
    is_reliable and not is_doubted as is_reliable,
    compared_with,
    is_doubted
from judged
order by population, stratum, sex, last_year, indicator, scheme, cause, ages
