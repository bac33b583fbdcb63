{{ config(materialized='parquet') }}

select * from {{ fitted('period_cohort', 'period_cohort_effects') }}
order by all
