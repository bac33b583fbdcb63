select * from {{ fitted('forecast', 'forecast_backtests') }}
