{{ config(materialized='parquet') }}

select * from {{ fitted('forecast', 'forecast_rates') }}
order by all
