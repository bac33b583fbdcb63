sources:
  - name: cause_shock_fits
    description: '{{ doc("fits") }}'
    tables:
      - name: shock_coefficients
      - name: shock_effects
      - name: shock_frontier_scenarios
      - name: shock_frontier_shocks
      - name: shock_frontiers
      - name: shock_probabilities
      - name: shock_rates
        description: One row an age band of a scenario in a year, with its rate from all causes.
        columns:
          - {name: population, data_type: varchar}
          - {name: analysis, data_type: varchar}
          - {name: stratum, data_type: varchar}
          - {name: sex, data_type: varchar}
          - {name: scenario, data_type: varchar}
          - {name: year, data_type: integer}
          - {name: is_bounded, data_type: boolean}
          - {name: age_from, data_type: integer}
          - {name: age_to, data_type: integer}
          - {name: method, data_type: varchar}
          - {name: rate, data_type: double}
      - name: fit_diagnostics
      - name: data_quality
