models:
  - name: excess_deaths
    description: >
      One row a cause and year after the baseline, with the deaths beyond those that the
      baseline's trends would give.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, cause, year]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - name: deaths
        data_type: double
        description: The deaths that there were, at the ages of the analysis.
      - name: expected
        data_type: double
        description: >
          The deaths that the baseline's trend at each age would give, at this year's exposure.
      - name: excess
        data_type: double
        description: The deaths less those expected. It is negative where there were fewer.
      - name: ci_lower
        data_type: double
        description: >
          The lower 95% limit of the excess. It allows for the error in the trends, for their
          turns, and for the swings of an ordinary year.
      - name: ci_upper
        data_type: double
        description: The upper 95% limit of the excess.
      - name: relative_excess
        data_type: double
        description: The excess over the expected deaths. Null where none are expected.
      - name: is_reliable
        data_type: boolean
        description: >
          False where the year, or a year of the baseline, is in `doubted_series`, or where under 10
          deaths were seen and under 10 expected.
      - name: model
        data_type: varchar
        description: What gave the expected deaths, `line` or `changing_trend`.
