{{ config(materialized='parquet') }}

-- How each scheme divides each code. In each sex and age, the shares of its parts add up to 1.
with codes as (
    select * exclude (is_ill_defined, is_disease) from {{ ref('numbered_codes') }}
),

intervals as (
    select
        population,
        icd_revision,
        codes.code_id,
        {{ icd_position('first_code', 0) }} as first_position,
        {{ icd_position('last_code', 9) }} as last_position,
        sum(last_position - first_position + 1) over (partition by codes.code_id) as width
    from {{ source('raw', 'code_ranges') }}
    inner join codes using (population, icd_revision, code)
),

given_ranges as (
    select * from {{ source('raw', 'scheme_ranges') }}

    union all by name

    select
        schemes.population,
        seed.*,
        0 as age_from,
        1 as share,
        'all' as sex
    from {{ source('raw', 'schemes') }} as schemes
    inner join {{ ref('cause_schemes') }} as seed using (scheme)
    where schemes.is_built_in
),

ranges as (
    select
        * replace (coalesce(is_minor, false) as is_minor),
        {{ icd_position('first_code', 0) }} as first_position,
        {{ icd_position('last_code', 9) }} as last_position
    from given_ranges
),

touched as (
    select
        intervals.population,
        ranges.scheme,
        intervals.code_id,
        intervals.width,
        ranges.cause,
        ranges.age_from,
        ranges.age_to,
        ranges.share,
        ranges.sex,
        ranges.is_minor,
        sum(
            least(intervals.last_position, ranges.last_position)
            - greatest(intervals.first_position, ranges.first_position) + 1
        ) as overlap
    from intervals
    inner join ranges
        on
            intervals.population = ranges.population
            and intervals.icd_revision = ranges.icd_revision
            and intervals.first_position <= ranges.last_position
            and intervals.last_position >= ranges.first_position
    group by all
),

-- A minor range takes only the codes within it: U07.0 is vaping, yet U07-U10 is Covid-19.
weighed as (
    select
        *,
        overlap = width - sum(if(is_minor, overlap, 0)) over one_code or overlap = width as covers
    from touched
    window one_code as (partition by code_id, scheme)
    qualify not is_minor or bool_and(is_minor) over one_code
),

-- A code, or a range given as a code, maps only when the scheme treats all of it alike.
by_range as (
    select
        *,
        bool_and(covers) over (partition by code_id, scheme) as is_whole
    from weighed
),

split_codes as (
    select distinct
        by_range.code_id,
        scheme
    from by_range
    inner join {{ source('raw', 'schemes') }} as schemes using (population, scheme)
    where not by_range.is_whole and by_range.cause != schemes.rest_cause
)

select
    codes.*,
    schemes.scheme,
    coalesce(by_label.cause, whole.cause, schemes.rest_cause) as cause,
    coalesce(by_label.age_from, whole.age_from, 0) as age_from,
    coalesce(by_label.age_to, whole.age_to) as age_to,
    coalesce(by_label.share, whole.share, 1) as share,
    coalesce(by_label.sex, whole.sex, 'all') as sex,
    case
        when by_label.cause is not null then 'label'
        when whole.cause is not null then 'range'
        when split_codes.code_id is not null then 'split'
        else 'rest'
    end as matched_by
from codes
inner join {{ source('raw', 'schemes') }} as schemes using (population)
left join {{ source('raw', 'scheme_labels') }} as by_label using (population, scheme, code)
left join by_range as whole
    on
        schemes.scheme = whole.scheme
        and if(by_label.cause is null, codes.code_id, null)
        = if(whole.is_whole, whole.code_id, null)
left join split_codes on codes.code_id = split_codes.code_id and schemes.scheme = split_codes.scheme
