with totals as (
    select * from {{ ref('pooled_mortality') }}
    where {{ in_slice('series') }}
),

weights as (
    {{ weights_per_death('totals', source('raw', 'age_ranges'), ref('standard_weights')) }}
)

select * from weights
