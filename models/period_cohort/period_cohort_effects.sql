{{ config(meta={'is_large': true}) }}

select * from {{ fitted('period_cohort', 'effects') }}
order by all
