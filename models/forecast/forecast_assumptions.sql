select * from {{ fitted('forecast', 'forecast_assumptions') }}
