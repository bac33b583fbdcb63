-- For each band of the life tables, the rates of all its population's causes, as a list.
with rates as (
    {{ life_table_cause_rates(ref('pooled_mortality'), ref('life_table_bands')) }}
)

select
    population,
    rates.stratum,
    rates.sex,
    rates.year,
    rates.merged_from,
    {{ ordered_list('coalesce(rates.rate, 0)', 'places.place') }} as rates
from rates
inner join {{ ref('cause_places') }} as places using (population, scheme, cause)
group by all
