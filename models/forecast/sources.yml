sources:
  - name: forecast_fits
    description: '{{ doc("fits") }}'
    tables:
      - name: forecast_assumptions
      - name: forecast_backtests
      - name: forecast_factors
      - name: forecast_inequality
      - name: forecast_life_expectancies
      - name: forecast_parameters
      - name: forecast_rates
      - name: forecast_residuals
      - name: forecast_standardised_rates
      - name: valuation_rates
      - name: curve_exposures
        description: >
          One row an age on the curve that closes a valuation basis, in a year in which the curve
          was fitted to a rate. Where the data's bands are wider than one age, `exposure` is inferred.
        columns:
          - {name: population, data_type: varchar}
          - {name: analysis, data_type: varchar}
          - {name: stratum, data_type: varchar}
          - {name: sex, data_type: varchar}
          - {name: year, data_type: integer}
          - {name: age, data_type: integer}
          - {name: exposure, data_type: double}
      - name: fit_diagnostics
      - name: data_quality
