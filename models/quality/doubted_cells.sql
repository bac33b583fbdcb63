-- The one place where problems become cells. A warning of any other kind puts none in doubt.
with kinds as (
    select
        unnest([
            'empty_year', 'partial_year', 'surplus_year', 'copied_year', 'cut_off_file',
            'odd_cell', 'odd_exposure', 'odd_cause', 'change_of_unit', 'implausible_rate',
            'missing_stratum', 'missing_cause', 'hidden_cause', 'swapped_sexes', 'shifted_ages',
            'counted_twice', 'wide_stratum', 'total_differs', 'placeholder_dates',
            'forecast_deaths', 'ages_by_birth_year'
        ]) as problem,
        false as is_whole_year
    union all
    -- These name only the worst cells of a year that is wrong as a whole.
    select
        unnest(['odd_age_pattern', 'not_counts']) as problem,
        true as is_whole_year
),

cells as (
    select * from {{ ref('kept_cells') }}
),

strata as (
    select
        population,
        list(distinct stratum) as every_stratum
    from cells
    semi join {{ source('raw', 'problem_scopes') }} using (population)
    group by population
),

-- A null in a scope stands for all. Strata may be thousands, so they are spelt out to be joined on.
scopes as (
    select
        given.* exclude (stratum, sex, age_from, age_to),
        unnest(if(given.stratum is null, strata.every_stratum, [given.stratum])) as stratum,
        if(kinds.is_whole_year, null, given.sex) as sex,
        if(kinds.is_whole_year, 0, given.age_from) as age_from,
        if(kinds.is_whole_year, null, given.age_to) as age_to,
        dense_rank() over (
            order by given.population, given.scheme, given.cause, given.is_total_right
        ) as naming
    from {{ source('raw', 'problem_scopes') }} as given
    inner join kinds on given.problem = kinds.problem
    inner join strata on given.population = strata.population
),

rules as not materialized (
    select * from {{ ref('code_rules') }}
),

cells_in_scope as (
    select distinct
        cells.population,
        cells.stratum,
        cells.sex,
        cells.year,
        cells.age_from,
        scopes.problem,
        scopes.naming
    from scopes
    inner join cells
        on
            scopes.population = cells.population and scopes.stratum = cells.stratum
            and coalesce(cells.year between scopes.first_year and scopes.last_year, true)
            and coalesce(scopes.sex = cells.sex, true)
            and scopes.age_from <= {{ last_age('cells.age_to') }}
            and cells.age_from <= {{ last_age('scopes.age_to') }}
),

named as (
    select distinct
        population,
        scheme,
        cause,
        is_total_right,
        naming
    from scopes
),

-- A problem names a cause of one scheme, or else a code or ICD category as the files have it.
causes_in_scope as (
    select distinct
        named.naming,
        rules.scheme,
        rules.cause
    from named
    inner join rules on named.population = rules.population
    where
        case
            when named.scheme is not null
                then named.scheme = rules.scheme and named.cause = rules.cause
            when named.is_total_right then rules.scheme != 'total'
            else
                named.cause is null or named.cause = rules.code
                or (rules.icd_revision is not null and named.cause = left(rules.code, 3))
        end
),

guesses as (
    select
        *,
        row_number() over () as id
    from {{ source('raw', 'deaths') }}
    where is_guessed and deaths > 0
),

-- A guess of unknown age or sex is spread as the known deaths are, or evenly if there are none.
placed_guesses as (
    select
        cells.population,
        cells.stratum,
        cells.sex,
        cells.year,
        cells.age_from,
        guesses.icd_revision,
        guesses.code,
        guesses.deaths * (cells.deaths + 1e-9)
        / sum(cells.deaths + 1e-9) over (partition by guesses.id) as deaths
    from guesses
    inner join cells
        on
            guesses.population = cells.population and guesses.year = cells.year
            and guesses.stratum = cells.stratum and coalesce(guesses.sex = cells.sex, true)
            and coalesce({{ starts_within('guesses', 'cells') }}, true)
),

-- Where a file omits its rows of 1 to 9 deaths, each row that is not there may hold such a count.
with_hidden_rows as (
    select deaths.* from {{ source('raw', 'deaths') }} as deaths
    semi join {{ source('raw', 'problem_scopes') }} as given
        on
            deaths.population = given.population and given.problem = 'hidden_rows'
            and deaths.year between given.first_year and given.last_year
),

codes_of_year as (
    select distinct
        population,
        year,
        icd_revision,
        code
    from with_hidden_rows
),

hidden_rows as (
    select
        population,
        cells.stratum,
        cells.sex,
        year,
        cells.age_from,
        codes.icd_revision,
        codes.code,
        5 as deaths
    from codes_of_year as codes
    inner join cells using (population, year)
    anti join {{ source('raw', 'deaths') }} as shown
        on
            {{ same_code('codes', 'shown') }} and codes.year = shown.year
            and cells.stratum = shown.stratum and cells.sex = shown.sex
            and {{ starts_within('shown', 'cells') }}
),

all_guesses as (
    select * from placed_guesses
    union all
    select * from hidden_rows
),

guessed as (
    select
        placed.* exclude (icd_revision, code, deaths),
        rules.scheme,
        rules.cause,
        placed.deaths * rules.share as guessed_deaths
    from all_guesses as placed
    inner join rules
        on {{ same_code('placed', 'rules') }} and {{ part_fits('placed', 'rules') }}
),

both_kinds as (
    select * from cells_in_scope  -- noqa: AM07
    inner join causes_in_scope using (naming)
    union all by name
    select * from guessed
),

-- A grouping's cell rests on those of its members.
in_groupings as (
    {{ in_groupings('both_kinds') }}
),

with_groupings as (
    select * from both_kinds
    union all
    select * from in_groupings
)

select
    population,
    stratum,
    sex,
    year,
    age_from,
    scheme,
    cause,
    min(problem) as problem,
    round(coalesce(sum(guessed_deaths), 0), 6) as guessed_deaths
from with_groupings
group by all
