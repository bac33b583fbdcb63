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
      - name: fit_diagnostics
      - name: data_quality
