{{ config(materialized='parquet') }}

select * from {{ fitted('trend_break', 'scenario_rates') }}
order by all
