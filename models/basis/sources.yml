sources:
  - name: basis_fits
    description: '{{ doc("fits") }}'
    tables:
      - name: rating_factors
      - name: graduation_tests
      - name: band_levels
        description: The rows of `basis_levels`.
        columns:
          - {name: population, data_type: varchar}
          - {name: analysis, data_type: varchar}
          - {name: stratum, data_type: varchar}
          - {name: sex, data_type: varchar}
          - {name: amount_band, data_type: double}
          - {name: age, data_type: integer}
          - {name: ratio, data_type: double}
          - {name: multiple, data_type: double}
          - name: errors
            data_type: 'float[]'
            description: The loadings of the log ratio's error on independent standard normals.
      - name: mean_levels
        description: One row an age, with the ratio to the table of all bands together, by amounts.
        columns:
          - {name: population, data_type: varchar}
          - {name: analysis, data_type: varchar}
          - {name: stratum, data_type: varchar}
          - {name: sex, data_type: varchar}
          - {name: age, data_type: integer}
          - {name: ratio, data_type: double}
      - name: fit_diagnostics
      - name: data_quality
