-- Where deaths went to another cause than their codes would suggest.
with unmapped as (
    select
        population,
        scheme,
        mappings.cause,
        mappings.code,
        if(mappings.code = 'NULL', null, mappings.icd_revision) as icd_revision,
        sum(mappings.deaths) as deaths,
        case
            when mappings.matched_by = 'split' then 'code_split'
            when mappings.code = 'NULL' then 'no_cause'
            when schemes.takes_rest then 'code_in_rest'
            else 'code_unmapped'
        end as problem
    from {{ ref('code_mappings') }} as mappings
    inner join {{ source('raw', 'schemes') }} as schemes using (population, scheme)
    where
        mappings.matched_by in ('split', 'rest') and scheme != 'total' and mappings.deaths > 0
        -- Deaths with no cause are the same in every scheme, and are reported for the first.
        and (mappings.code != 'NULL' or schemes.position = 1)
    group by all
),

sent_to_the_rest as (
    select
        population,
        if(problem in ('code_split', 'code_unmapped'), 'warning', 'note') as severity,
        problem,
        format(
            'In scheme {}, {} went to {}{}{}.',
            scheme,
            case problem
                when 'code_split' then 'codes that span more than one cause'
                when 'no_cause' then 'deaths with no cause'
                else 'codes that are in no cause'
            end,
            cause,
            if(
                problem = 'no_cause',
                '',
                ': ' || array_to_string(list(code order by deaths desc, code asc)[:20], ', ')
            ),
            if(count(*) > 20, format(' and {} more', count(*) - 20), '')
        ) as message,
        sum(deaths) as deaths_affected,
        case problem
            when 'code_split' then 'Give finer codes, or a scheme whose causes hold these whole.'
            when 'code_unmapped'
                then
                    'Check these codes and their ICD revision, '
                    || 'or add them to a scheme of your own.'
            else 'None is needed. The table code_mappings lists them all.'
        end as remedy,
        cause
    from unmapped
    group by population, scheme, cause, problem
),

external_in_other as (
    select
        population,
        'note' as severity,
        'external_in_other' as problem,
        format(
            'In scheme chapters, {} went to other, as in its paper. '
            || 'Terrorism and adjourned inquests are external causes in the other schemes.',
            string_agg(mappings.code, ', ' order by mappings.code)
        ) as message,
        sum(mappings.deaths) as deaths_affected,
        'For external causes as offices publish them, use the scheme broad.' as remedy,
        'other' as cause
    from {{ ref('code_mappings') }} as mappings
    inner join {{ source('raw', 'schemes') }} as schemes using (population, scheme)
    where
        scheme = 'chapters' and schemes.is_built_in and mappings.deaths > 0
        and mappings.icd_revision = 10 and regexp_full_match(mappings.code, 'U(0[1-3]|50)\d*')
    group by population
),

ill_defined as (
    select
        population,
        deaths.redistributed != 0 as is_moved,
        sum(deaths.deaths) as deaths
    from {{ ref('deaths_by_code') }} as deaths
    inner join {{ ref('numbered_codes') }} as codes using (code_id)
    inner join {{ source('raw', 'populations') }} as settings using (population)
    where settings.redistribute is not null and codes.is_ill_defined and deaths.cell_id is not null
    group by all
),

redistributed as (
    select
        population,
        'note' as severity,
        if(is_moved, 'ill_defined_moved', 'ill_defined_kept') as problem,
        if(
            is_moved,
            'Ill-defined deaths are shared out among the diseases of their year, stratum, sex and '
            || 'age, so deaths by cause differ from those in the files.',
            'Some ill-defined deaths stay as they are: nobody died of a disease in their year, '
            || 'stratum, sex and age.'
        ) as message,
        deaths as deaths_affected,
        'None is needed. The table moved_deaths shows what moved.' as remedy
    from ill_defined
),

recoded as (
    select
        population,
        'note' as severity,
        'comparability_applied' as problem,
        format(
            'In scheme {}, comparability ratios move deaths between causes in {}.',
            scheme,
            {{ year_list('year') }}
        ) as message,
        sum(by_comparability) as deaths_affected,
        'None is needed. The table moved_deaths shows what moved.' as remedy
    from {{ ref('moved_deaths') }}
    where by_comparability > 0
    group by population, scheme
)

select * from sent_to_the_rest  -- noqa: AM07
union all by name
select * from external_in_other
union all by name
select * from redistributed
union all by name
select * from recoded
