select * from {{ fitted('forecast', 'forecast_inequality') }}
where
    measure = 'standardised_rate'
    or population not in (select extracts.population from {{ ref('extracts') }} as extracts)
