sources:
  - name: liability_fits
    description: '{{ doc("fits") }}'
    tables:
      - name: liability_cash_flows
      - name: scenario_annuities
      - name: scenario_values
        description: One row a scenario, with no subtotals.
        columns:
          - {name: population, data_type: varchar}
          - {name: analysis, data_type: varchar}
          - {name: stratum, data_type: varchar}
          - {name: sex, data_type: varchar}
          - {name: scenario, data_type: varchar}
          - {name: value, data_type: double}
      - name: quantiles
        description: One row a quantile of the forecast's errors, with rows for `all`.
        columns:
          - {name: population, data_type: varchar}
          - {name: analysis, data_type: varchar}
          - {name: stratum, data_type: varchar}
          - {name: sex, data_type: varchar}
          - {name: scenario, data_type: varchar}
          - {name: value, data_type: double}
      - name: level_errors
        description: One row a row of `liabilities`, with the error from the fitted level.
        columns:
          - {name: population, data_type: varchar}
          - {name: analysis, data_type: varchar}
          - {name: stratum, data_type: varchar}
          - {name: sex, data_type: varchar}
          - {name: standard_error, data_type: double}
