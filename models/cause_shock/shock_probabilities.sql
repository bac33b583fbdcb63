{{ config(materialized='parquet') }}

select * from {{ fitted('cause_shock', 'shock_probabilities') }}
order by all
