sources:
  - name: lee_carter_fits
    description: '{{ doc("fits") }}'
    tables:
      - name: backtests
      - name: lee_carter_ages
      - name: lee_carter_coding_adjustments
      - name: lee_carter_fitted_rates
      - name: lee_carter_levels
      - name: lee_carter_periods
      - name: lee_carter_strata
      - name: lee_carter_trends
      - name: projected_life_expectancies
      - name: projected_rates
      - name: projected_standardised_rates
      - name: projected_inequality
        description: One row a statistic of inequality in a future year.
        columns:
          - {name: population, data_type: varchar}
          - {name: analysis, data_type: varchar}
          - {name: sex, data_type: varchar}
          - {name: year, data_type: integer}
          - {name: measure, data_type: varchar}
          - {name: cause, data_type: varchar}
          - {name: at_age, data_type: integer}
          - {name: statistic, data_type: varchar}
          - {name: value, data_type: double}
          - {name: ci_lower, data_type: double}
          - {name: ci_upper, data_type: double}
          - {name: up_to_age, data_type: integer}
      - name: life_table_rates
        description: One row an age band of a period's or a cohort's life table, with its rate.
        columns:
          - {name: population, data_type: varchar}
          - {name: analysis, data_type: varchar}
          - {name: stratum, data_type: varchar}
          - {name: sex, data_type: varchar}
          - {name: basis, data_type: varchar}
          - {name: year, data_type: integer}
          - {name: at_age, data_type: integer}
          - {name: age_from, data_type: integer}
          - {name: age_to, data_type: integer}
          - {name: method, data_type: varchar}
          - {name: rate, data_type: double}
      - name: fit_diagnostics
      - name: data_quality
