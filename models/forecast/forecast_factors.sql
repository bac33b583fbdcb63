select * from {{ fitted('forecast', 'forecast_factors') }}
