-- Actual and expected deaths for each row of `actual_expected`.
with doubted as (
    select * exclude (scheme, cause) from {{ ref('doubted_cells') }}
    where scheme = 'total'
),

cells as (
    select
        *,
        min(year) over (partition by population) as study_from,
        max(year) over (partition by population) as study_to,
        bool_or(expected_amount is not null) over (partition by population) as has_amounts,
        -- Single ages are put together, unless they share their five years with a band, as 0 may.
        if(
            age_to is not null
            and bool_and(age_from = age_to) over (partition by population, age_from // 5),
            {{ age_label('(age_from // 5 * 5)', '(age_from // 5 * 5 + 4)') }},
            {{ age_label('age_from', 'age_to') }}
        ) as age_band
    from {{ ref('expected_deaths') }}
    left join doubted using (population, stratum, sex, year, age_from)
),

views as (
    select
        cells.*,
        unnest(list_distinct([stratum, 'all'])) as pool_stratum,
        if(split.name = 'year', year, study_from) as first_year,
        if(split.name = 'year', year, study_to) as last_year,
        if(split.name = 'age', age_band, 'all') as ages,
        if(split.name = 'amount', format('{:.12g}', amount_band), 'all') as amounts
    from cells
    cross join (values ('none'), ('year'), ('age'), ('amount')) as split (name)
    where
        (split.name != 'year' or study_from < study_to) and (split.name != 'amount' or has_amounts)
),

pooled as (
    select
        *,
        unnest(list_distinct([sex, 'all'])) as pool_sex
    from views
),

sums as (
    select
        population,
        pool_stratum as stratum,
        pool_sex as sex,
        base_table as against,
        weights.weight,
        first_year,
        last_year,
        ages,
        amounts,
        sum({{ doubt('problem', 'guessed_deaths', 'pooled.deaths') }}) > 0 as is_doubted,
        sum(deaths) as deaths,
        sum(expected) as expected_deaths,
        sum(if(weights.weight = 'lives', deaths, deaths_amount)) as actual,
        sum(if(weights.weight = 'lives', expected, expected_amount)) as expected,
        sum(if(weights.weight = 'lives', expected, expected_amount_squared)) as expected_squared
    from pooled
    cross join (values ('lives'), ('amounts')) as weights (weight)
    where weights.weight = 'lives' or has_amounts
    group by all
)

select
    *,
    -- The deaths of equal amounts that would vary as much. By lives they are the deaths themselves.
    expected * (expected / nullif(expected_squared, 0)) as effective_expected,
    actual * (expected / nullif(expected_squared, 0)) as effective_deaths
from sums
