-- Temporary tables that stand in for the new basis's rates. They have the old improvement, and at
-- the step `members` the old level too. A stratum that is new takes the old rates of all together.
create temp table old_strata as
with known as (
    select distinct
        population,
        analysis,
        stratum
    from {{ old }}.basis_levels
)

select distinct
    strata.stratum,
    coalesce(known.stratum, 'all') as old_stratum
from {{ new }}.valuation_rates as strata
semi join chosen using (population, analysis)
left join known using (population, analysis, stratum);

create temp table valuation_rates as
with old_rates as (
    select * from {{ old }}.valuation_rates semi join chosen using (population, analysis)
),

extent as (
    select
        min(age) as first_age,
        min(year) as first_year,
        max(year) as last_year
    from old_rates
),

placed as materialized (
    select
        rates.*,
        old_strata.old_stratum,
        greatest(rates.age, extent.first_age) as old_age,
        least(greatest(rates.year, extent.first_year), extent.last_year) as old_year
    from {{ new }}.valuation_rates as rates
    semi join chosen using (population, analysis)
    inner join old_strata using (stratum)
    cross join extent
),

paired as (
    select
        placed.*,
        pow(1 - coalesce(old_rates.improvement, 0), placed.year - old_rates.year) as run_on,
        coalesce(old_rates.rate * run_on, placed.rate) as old_rate,
        coalesce(old_rates.fitted_rate * run_on, placed.fitted_rate) as old_fitted_rate,
        coalesce(old_rates.improvement, placed.improvement) as old_improvement
    from placed
    left join old_rates
        on
            (placed.old_stratum, placed.sex, placed.old_age, placed.old_year)
            = (old_rates.stratum, old_rates.sex, old_rates.age, old_rates.year)
),

{% for side, database in [('old', old), ('new', new)] %}
    {{ side }}_levels as (
        select
            stratum,
            sex,
            age,
            max(ratio / multiple) as level
        from {{ database }}.basis_levels semi join chosen using (population, analysis)
        group by all
    ),
{% endfor %}

-- On one table the level is the ratio to it. Between two, it is the rates in the year of valuation.
changes as (
    select
        paired.stratum,
        paired.sex,
        paired.age,
        coalesce(
            if({{ is_same_table }}, new_levels.level / old_levels.level, null),
            paired.fitted_rate / nullif(paired.old_fitted_rate, 0),
            1
        ) as change
    from paired
    semi join chosen using (year)
    left join new_levels using (stratum, sex, age)
    left join old_levels using (stratum, sex, age)
)

select
    paired.* replace (
        paired.old_rate * if('{{ step }}' = 'level', changes.change, 1) as rate,
        paired.old_improvement as improvement
    )
from paired
inner join changes using (stratum, sex, age)
union all by name
select rates.* from {{ new }}.valuation_rates as rates
anti join chosen using (population, analysis)
semi join {{ new }}.bases as bases
    on rates.population = bases.reference_population and rates.analysis = bases.reference_analysis;

{% if step == 'members' %}
    -- Each new band of amount takes the level of the old band that holds its mean pension.
    create temp table basis_levels as
    with old_levels as (
        select * from {{ old }}.basis_levels semi join chosen using (population, analysis)
    ),

    pensions as (
        select
            amount_band,
            sum(amount) / sum(lives) * (1 + 1e-9) as pension
        from {{ new }}.in_force semi join chosen using (population)
        group by all
    ),

    bands as (
        select
            pensions.amount_band,
            max(old_levels.amount_band) as old_band
        from pensions
        inner join old_levels on pensions.pension >= old_levels.amount_band
        group by all
    )

    select old_levels.* replace (bands.amount_band as amount_band)
    from bands
    inner join old_levels on bands.old_band = old_levels.amount_band;
{% endif %}
