{{ config(meta={'is_large': true}) }}

select * from {{ fitted('period_cohort', 'rate_effects') }}
order by all
