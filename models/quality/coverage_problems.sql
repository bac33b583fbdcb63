-- What the meeting of deaths and exposures left out or changed. `decrement check` runs this too.
with deaths as (
    select * from {{ ref('death_cells') }}
),

kept as (
    select * from {{ ref('kept_cells') }}
),

kept_ages as (
    select
        population,
        min(age_from) as age_from,
        arg_max_null(age_to, age_from) as age_to
    from kept
    group by all
),

kept_years as (
    select
        population,
        min(year) as first_year,
        max(year) as last_year
    from kept
    group by all
),

exposed as (
    select
        population,
        list_sort(list(distinct year)) as years
    from {{ ref('exposure_parts') }}
    group by population
),

years_left_out as (
    select
        population,
        'warning' as severity,
        'years_left_out' as problem,
        format(
            'Deaths in {} (sex: {}; stratum: {}) are left out: they have no ages, '
            || 'or their exposure is not given at every age.',
            {{ year_list('year') }},
            string_agg(distinct sex, ', ' order by sex),
            string_agg(distinct stratum, ', ' order by stratum)
        ) as message,
        sum(deaths) as deaths_affected,
        if(
            bool_or(
                year between exposed.years[1] and exposed.years[-1] and year not in exposed.years
            ),
            'Add their exposures, or set `between: interpolate` to fill the years between counts.',
            'Add their exposures. A year needs the 1 January counts at both of its ends.'
        ) as remedy,
        {{ scope_of_rows() }}
    from deaths
    anti join kept using (population, stratum, sex, year)
    left join exposed using (population)
    where stratum is not null and sex is not null
    group by population
),

ages_left_out as (
    select
        deaths.population,
        'warning' as severity,
        'ages_left_out' as problem,
        format(
            'Deaths outside ages {} are left out, as their exposure is not given in every year.',
            {{ age_label('kept_ages.age_from', 'kept_ages.age_to') }}
        ) as message,
        sum(deaths.deaths) as deaths_affected,
        'Add exposures for the other ages. In a small population, give every sex and year the same '
        || 'ages, with 0 where nobody was exposed, and end with an open band such as 100+.'
            as remedy
    from deaths
    semi join kept using (population, stratum, sex, year)
    inner join kept_ages using (population)
    where not {{ within_ages('deaths', 'kept_ages') }} and deaths.age_from is not null
    group by deaths.population, kept_ages.age_from, kept_ages.age_to
),

exposure_ages_left_out as (
    select distinct
        population,
        'warning' as severity,
        'ages_left_out' as problem,
        format(
            'Exposures outside ages {} are left out: the deaths files have no rows there, '
            || 'or some years have no exposure.',
            {{ age_label('kept_ages.age_from', 'kept_ages.age_to') }}
        ) as message,
        0 as deaths_affected,
        'If nobody died at the other ages, give them rows with 0 deaths.' as remedy
    from {{ ref('exposure_parts') }} as parts
    semi join kept using (population, stratum, sex, year)
    anti join ages_left_out using (population)
    inner join kept_ages using (population)
    where not {{ within_ages('parts', 'kept_ages') }}
),

-- Exposures that only run on before or after the deaths are usual, and need no word.
years_without_deaths as (
    select
        population,
        'warning' as severity,
        'years_left_out' as problem,
        format(
            'The deaths files have no rows for {} (sex: {}; stratum: {}), which are left out.',
            {{ year_list('year') }},
            string_agg(distinct sex, ', ' order by sex),
            string_agg(distinct stratum, ', ' order by stratum)
        ) as message,
        0 as deaths_affected,
        'Add their deaths. If nobody died, set `absent_rows: zero` in dataset.yml.' as remedy,
        {{ scope_of_rows() }}
    from {{ ref('exposure_parts') }} as parts
    anti join kept using (population, stratum, sex, year)
    anti join deaths using (population, stratum, sex, year)
    inner join kept_years using (population)
    where parts.year between kept_years.first_year and kept_years.last_year
    group by population
),

taken_as_none as (
    select
        population,
        'note' as severity,
        'no_deaths_assumed' as problem,
        format(
            'Where a stratum and sex has no record in a year, nobody is taken to have died: '
            || '{} times, in {}.',
            count(distinct [kept.stratum, kept.sex, kept.year::varchar]),
            {{ year_list('year') }}
        ) as message,
        0 as deaths_affected,
        'If records are missing, set `absent_rows: unknown` in dataset.yml.' as remedy,
        {{ scope_of_rows() }}
    from kept
    anti join deaths using (population, stratum, sex, year)
    inner join {{ source('raw', 'absent_rows') }} as rules using (population)
    where rules.rule = 'zero_if_few' and not list_contains(rules.unknown_strata, kept.stratum)
    group by population
),

empty_ages as (
    select
        population,
        'warning' as severity,
        'ages_taken_as_empty' as problem,
        format(
            'In {}, stratum {}{} has no rows of exposure at some ages from {}, which other strata '
            || 'have. It is taken to have nobody there.',
            {{ year_list('year') }},
            min(stratum),
            if(count(distinct stratum) > 1, format(' (of {} such)', count(distinct stratum)), ''),
            min(age_from)
        ) as message,
        0 as deaths_affected,
        'Add the rows, with an exposure of 0 if there was nobody.' as remedy,
        {{ scope_of_rows() }}
    from kept
    where has_empty_ages
    group by population
),

shared_out as (
    select
        population,
        'warning' as severity,
        'deaths_shared_out' as problem,
        format(
            'Deaths of unknown {} are shared out in proportion, within each year and code.',
            concat_ws(
                ' or ',
                if(bool_or(age_from is null), 'age', null),
                if(bool_or(sex is null), 'sex', null),
                if(bool_or(stratum is null), 'stratum', null)
            )
        ) as message,
        sum(deaths) as deaths_affected,
        'Give them where they are known.' as remedy
    from deaths
    semi join kept using (population, year)
    where (age_from is null or sex is null or stratum is null) and deaths > 0
    group by population
),

wider_bands as (
    select distinct
        population,
        bands.age_from,
        {{ age_label('bands.age_from', 'bands.age_to') }} as label
    from deaths
    semi join kept using (population, year)
    inner join {{ ref('band_of_age') }} as bands using (population)
    where
        deaths.age_from = bands.age
        and (deaths.age_from != bands.age_from or deaths.age_to is distinct from bands.age_to)
),

bands_merged as (
    select
        population,
        'warning' as severity,
        'ages_merged' as problem,
        format(
            'Deaths are added up into the bands {}, the finest that both files have in every year.',
            string_agg(label, ', ' order by age_from)
        ) as message,
        0 as deaths_affected,
        'For finer bands, give both files on the same ones, or leave out coarser years.' as remedy
    from wider_bands
    group by population
)

select * from years_left_out  -- noqa: AM07
union all by name
select * from ages_left_out
union all by name
select * from exposure_ages_left_out
union all by name
select * from years_without_deaths
union all by name
select * from taken_as_none
union all by name
select * from empty_ages
union all by name
select * from shared_out
union all by name
select * from bands_merged
