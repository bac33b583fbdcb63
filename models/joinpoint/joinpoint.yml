models:
  - name: joinpoints
    description: >
      One row a segment of the trend in a cause's standardised rate, or the average of its
      segments. Segments meet at the joinpoints.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, cause, first_year, last_year, is_average]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - name: first_year
        data_type: integer
        description: The first year of the series, or the joinpoint at which the segment starts.
      - name: last_year
        data_type: integer
        description: The last year of the series, or the joinpoint at which the segment ends.
      - name: is_average
        data_type: boolean
        description: True for the average over the whole series, and false for a segment.
      - name: annual_change
        data_type: double
        description: >
          The yearly change in the rate, as a fraction: -0.02 is a fall of 2% a year. Its sign is
          the opposite of an improvement's.
      - {name: ci_lower, data_type: double, description: '{{ doc("ci_lower") }}'}
      - {name: ci_upper, data_type: double, description: '{{ doc("ci_upper") }}'}
      - name: first_rate_per_100k
        data_type: double
        description: The fitted standardised rate in the first year.
      - name: last_rate_per_100k
        data_type: double
        description: The fitted standardised rate in the last year.
