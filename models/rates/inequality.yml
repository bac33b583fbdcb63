models:
  - name: inequality
    description: >
      One row a statistic of the inequality between a population's strata, in a standardised rate
      or a life expectancy. A difference above 0 or a ratio above 1 always means that the worst-off
      fare worse.
    config:
      access: public
      contract: {enforced: true}
      meta:
        key: [population, analysis, sex, year, measure, scheme, cause, ages, at_age, statistic]
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - name: analysis
        data_type: varchar
        description: The analysis that modelled the strata's rates. Null for observed rates.
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - name: measure
        data_type: varchar
        description: What is compared, `standardised_rate` or `life_expectancy`.
      - name: scheme
        data_type: varchar
        description: The grouping of codes into causes. It is `total` for life expectancy.
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - name: ages
        data_type: varchar
        description: The age range of a rate, such as `0+` or `50-84`. Null for life expectancy.
      - name: at_age
        data_type: integer
        description: The age at which life expectancy is measured. Null for a rate.
      - name: statistic
        data_type: varchar
        description: >
          `difference` and `ratio` compare the first (worst-off) and last strata. `slope_index` and
          `relative_index` are the difference and ratio of the two ends of a line fitted to all
          strata by their share of the people.
      - name: value
        data_type: double
        description: >
          For a rate, the worst-off less (per 100,000) or over the best-off. For life expectancy,
          the best-off less (in years) or over the worst-off. Null where a stratum that it needs is
          missing, and for a ratio whose divisor is 0 or whose line ends below 0.
      - {name: ci_lower, data_type: double, description: '{{ doc("ci_lower") }}'}
      - name: ci_upper
        data_type: double
        description: The upper limit of the 95% interval. Null for a ratio that has no upper bound.
      - name: is_projected
        data_type: boolean
        description: True for a year after the last that was observed.
      - {name: up_to_age, data_type: integer, description: '{{ doc("up_to_age") }}'}
      - name: is_reliable
        data_type: boolean
        description: >
          False where the value is null, or rests on a figure of a stratum that is not reliable. A
          projected one is false if a series that it was fitted to is in `doubted_series`.

  - name: pooled_inequality
    description: >
      One row a statistic of the inequality between a population's strata, as in `inequality`, but
      from the figures in `indicators`, over a period of `pool_years` years.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, sex, first_year, last_year, measure, scheme, cause, ages, statistic]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: first_year, data_type: integer, description: '{{ doc("first_year") }}'}
      - {name: last_year, data_type: integer, description: '{{ doc("last_year") }}'}
      - name: measure
        data_type: varchar
        description: What is compared, `standardised_rate` or `life_expectancy`.
      - {name: scheme, data_type: varchar, description: '{{ doc("scheme") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - name: ages
        data_type: varchar
        description: The age range, such as `0-74`. Life expectancy at 65 has `65+`.
      - name: statistic
        data_type: varchar
        description: >
          `difference`, `ratio`, `slope_index` or `relative_index`, as in `inequality`.
      - name: value
        data_type: double
        description: A difference above 0, or a ratio above 1, means that the worst-off fare worse.
      - {name: ci_lower, data_type: double, description: '{{ doc("ci_lower") }}'}
      - name: ci_upper
        data_type: double
        description: The upper limit of the 95% interval. Null for a ratio that has no upper bound.
      - name: is_reliable
        data_type: boolean
        description: False where the figure of any stratum that it uses is not reliable.
