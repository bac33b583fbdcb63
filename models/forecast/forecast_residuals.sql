select * from {{ fitted('forecast', 'forecast_residuals') }}
