select * from {{ fitted('forecast', 'forecast_life_expectancies') }}
anti join {{ ref('extracts') }} using (population)
