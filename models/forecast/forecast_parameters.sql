select * from {{ fitted('forecast', 'forecast_parameters') }}
