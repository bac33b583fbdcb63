-- The population in each year between two counts, where dataset.yml has `between: interpolate`.
with counts as (
    select exposures.*
    from {{ source('raw', 'exposures') }} as exposures
    inner join {{ source('raw', 'absent_rows') }} as rules using (population)
    where rules.interpolates_exposures and exposures.territory is distinct from 'old'
),

gaps as (
    select
        population,
        stratum,
        sex,
        kind,
        year as first_year,
        lead(year) over series as last_year
    from counts
    group by population, stratum, sex, kind, year
    window series as (partition by population, stratum, sex order by year)
    qualify last_year > year + 1 and lead(kind) over series = kind
),

ends as (
    select
        gaps.*,
        counts.year,
        counts.age_from,
        counts.age_to,
        counts.exposure,
        count(distinct counts.year) over (
            partition by population, stratum, sex, gaps.first_year, counts.age_from
        ) = 2 as starts_both
    from gaps
    inner join counts using (population, stratum, sex)
    where counts.year in (gaps.first_year, gaps.last_year)
),

-- The two counts may have different bands, so each band joins the last that starts in both.
with_shared_bands as (
    select
        * replace (
            max(age_from) filter (starts_both) over (
                partition by population, stratum, sex, first_year order by age_from
            ) as age_from
        )
    from ends
),

bands as (
    select
        population,
        stratum,
        sex,
        kind,
        first_year,
        last_year,
        age_from,
        if(bool_or(age_to is null), null, max(age_to)) as age_to,
        sum(exposure) filter (year = first_year) as first_count,
        sum(exposure) filter (year = last_year) as last_count
    from with_shared_bands
    where age_from is not null
    group by population, stratum, sex, kind, first_year, last_year, age_from
),

years as (
    select
        *,
        unnest(generate_series(first_year, last_year))::integer as year
    from bands
),

-- Where ages are single, the same cohort in each of the two counts.
cohorts as (
    select
        years.*,
        younger.first_count as cohort_first,
        if(years.age_to = years.age_from, older.last_count, null) as cohort_last,
        deaths.deaths
    from years
    left join bands as younger
        on
            (years.population, years.stratum, years.sex, years.first_year)
            = (younger.population, younger.stratum, younger.sex, younger.first_year)
            and younger.age_from = years.age_from - (years.year - years.first_year)
            and younger.age_to = younger.age_from
            and years.age_to = years.age_from
    left join bands as older
        on
            (years.population, years.stratum, years.sex, years.first_year)
            = (older.population, older.stratum, older.sex, older.first_year)
            and older.age_from = years.age_from + (years.last_year - years.year)
            and older.age_to = older.age_from
    left join {{ ref('death_cells') }} as deaths
        on
            (years.population, years.stratum, years.sex, years.year)
            = (deaths.population, deaths.stratum, deaths.sex, deaths.year)
            and years.age_from = deaths.age_from
            and years.age_to = deaths.age_to
),

-- Between two counts a cohort loses half the deaths of the year of each, and all those between.
with_deaths as (
    select
        *,
        (year - first_year) / (last_year - first_year) as weight,
        age_from < year - first_year as is_born_between,
        age_from + last_year - year as last_age,
        count(deaths) over cohort = last_year - first_year + 1 as has_all_deaths,
        sum(if(year in (first_year, last_year), deaths / 2, deaths)) over cohort as deaths_in_all,
        sum(if(year = last_year, deaths / 2, deaths)) over (cohort order by year desc)
        - deaths / 2 as deaths_to_come
    from cohorts
    window cohort as (partition by population, stratum, sex, first_year, year - age_from)
),

along_cohorts as (
    select
        *,
        case
            when is_born_between then cohort_last + coalesce(deaths_to_come, 0)
            -- Deaths leave when they happen, and the rest of the change is spread evenly.
            when has_all_deaths
                then
                    (1 - weight) * (cohort_first - deaths_in_all) + weight * cohort_last
                    + deaths_to_come
            -- The oldest die too fast for a straight line.
            when last_age < 85 then (1 - weight) * cohort_first + weight * cohort_last
        end as cohort_count
    from with_deaths
)

select
    population,
    stratum,
    sex,
    year,
    age_from,
    age_to,
    kind,
    if(cohort_count > 0, cohort_count, (1 - weight) * first_count + weight * last_count) as exposure
from along_cohorts
where year > first_year and year < last_year
