sources:
  - name: trend_break_fits
    description: '{{ doc("fits") }}'
    tables:
      - name: breakpoints
      - name: scenario_rates
      - name: slowdown_contributions
      - name: trend_coefficients
      - name: fit_diagnostics
      - name: data_quality
