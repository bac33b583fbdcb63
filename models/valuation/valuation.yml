models:
  - name: valuation_rates
    description: >
      One row a single age, up to 120, in a year of a forecast's valuation basis: the last ten years
      observed, and at least 50 to come. After the last, each age's last improvement goes on.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, year, age]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - name: age
        data_type: integer
        description: The age last birthday.
      - name: rate
        data_type: double
        description: >
          The force of mortality, constant within the year of age. In an observed year it keeps the
          deaths of each band in which the model expects ten. Elsewhere it is `fitted_rate`.
      - name: fitted_rate
        data_type: double
        description: >
          The graduated rate: the model's, split into single ages. In an excluded year it is the
          trend's.
      - name: death_probability
        data_type: double
        description: 1 − exp(−rate), and 1 at age 120.
      - name: improvement
        data_type: double
        description: >
          The fall in `fitted_rate` from the year before, as a fraction. Null in the data's first
          year.
      - name: is_forecast
        data_type: boolean
        description: True after the last year of data.
      - name: is_excluded
        data_type: boolean
        description: True in a past year that was not fitted, being excluded or absent.
      - name: is_on_curve
        data_type: boolean
        description: True at the ages where a logistic curve closes the table.
