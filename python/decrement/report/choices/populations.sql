with cells as (
    select
        population,
        list(distinct sex order by sex) as sexes,
        count(distinct age_from) as bands,
        count(distinct year) as years
    from exposures
    group by population
),

ordered_strata as (
    select
        population,
        list(stratum order by position) as strata,
        list(label order by position) as strata_labels
    from strata
    where is_ranked
    group by population
),

ranked_parents as (
    select parent from populations
    inner join ordered_strata using (population)
    where parent is not null
),

changes as (
    select
        population,
        list(year order by year) as coding_changes
    from coding_changes
    group by population
),

totals as (
    select
        population,
        round(deaths) as deaths
    from causes
    where scheme = 'total'
)

select
    *,
    population in (select ranked_parents.parent from ranked_parents) as has_ranked_grouping
from populations
inner join cells using (population)
left join ordered_strata using (population)
left join changes using (population)
left join totals using (population)
order by population
