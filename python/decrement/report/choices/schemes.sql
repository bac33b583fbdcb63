-- The other choices read this as `schemes`. A population's charts open with its first scheme: the
-- first that names Covid-19, or the pandemic would be put down to "other". Causes are ranked in a
-- list made for ranking, or else in the one that leaves fewest deaths in groups with no rank.
with described as (
    select
        population,
        scheme,
        scheme_position,
        bool_or(
            deaths is distinct from 0 and not is_residual
            and regexp_matches(cause || ' ' || label, '(?i)covid|coronavirus|^U07|^RA01')
        ) as names_covid,
        scheme in ('ons_leading', 'nchs_rankable', 'leading') as is_for_ranking,
        round(sum(if(is_residual, deaths, 0)) / nullif(sum(deaths), 0), 6) as unranked_share
    from causes
    where scheme != 'total' or scheme_position = 1
    group by population, scheme, scheme_position
)

select
    population,
    scheme,
    names_covid,
    row_number() over (
        partition by population order by names_covid desc, scheme_position asc
    ) as scheme_position,
    row_number() over (
        partition by population
        order by names_covid desc, is_for_ranking desc, unranked_share asc, scheme_position asc
    ) as ranking_position
from described
