{{ config(meta={'is_large': true}) }}

select * from {{ fitted('forecast', 'forecast_rates') }}
order by all
