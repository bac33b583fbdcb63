{{ config(materialized='parquet') }}

select * from {{ fitted('lee_carter', 'projected_rates') }}
order by all
