models:
  - name: forecast_rates
    description: >
      One row an age band of a cause in a future year. The cause `all` is the total, which is
      forecast first and then split among the others, so filter before summing.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, cause, year, age_from]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - name: rate
        data_type: double
        description: The median of the central death rate, as coded in the last year fitted.
      - {name: ci_lower, data_type: double, description: '{{ doc("ci_lower") }}'}
      - name: ci_upper
        data_type: double
        description: The upper limit of the 95% interval. Null for a cause whose rate is 0.

  - name: forecast_standardised_rates
    description: One row a cause in a future year. The cause `all` is the sum of the others.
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
      - {name: ages, data_type: varchar, description: '{{ doc("ages") }}'}
      - name: rate_per_100k
        data_type: double
        description: The standardised rate over the analysis's ages.
      - {name: ci_lower, data_type: double, description: '{{ doc("ci_lower") }}'}
      - name: ci_upper
        data_type: double
        description: The upper limit of the 95% interval. Null for a cause whose rate is 0.

  - name: forecast_life_expectancies
    description: >
      One row a life expectancy in a future year. A period one follows the analysis's `life_table`.
      A cohort one is of those who reach the age as the year starts, from `valuation_rates` where
      the last band is open.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, basis, year, at_age]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: basis, data_type: varchar, description: '{{ doc("basis") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: at_age, data_type: integer, description: '{{ doc("at_age") }}'}
      - name: life_expectancy
        data_type: double
        description: The years lived from `at_age`, at the median rates.
      - {name: ci_lower, data_type: double, description: '{{ doc("ci_lower") }}'}
      - {name: ci_upper, data_type: double, description: '{{ doc("ci_upper") }}'}
      - {name: up_to_age, data_type: integer, description: '{{ doc("up_to_age") }}'}

  - name: forecast_inequality
    description: >
      One row a statistic of the future inequality between ranked strata, in all causes together.
      The statistics are those of `inequality`, with each stratum's last share of the people.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, sex, year, measure, at_age, statistic]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - name: measure
        data_type: varchar
        description: What is compared, `standardised_rate` or period `life_expectancy`.
      - name: at_age
        data_type: integer
        description: The age at which life expectancy is measured. Null for a rate.
      - name: statistic
        data_type: varchar
        description: One of `difference`, `ratio`, `slope_index` and `relative_index`.
      - name: value
        data_type: double
        description: >
          Above 0 for a difference, or 1 for a ratio, where the worst-off fare worse. Rates are per
          100,000. Null for a ratio whose line ends below 0.
      - {name: ci_lower, data_type: double, description: '{{ doc("ci_lower") }}'}
      - {name: ci_upper, data_type: double, description: '{{ doc("ci_upper") }}'}

  - name: forecast_factors
    description: >
      One row a factor's effect on the log rate of all causes at one age. A path's error is the sum
      of the loadings, each times a standard normal that the sexes share. A stratum has the error of
      `all` plus its own. `decrement.simulate` draws from this table.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, kind, factor, age]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - name: kind
        data_type: varchar
        description: >
          A `path` has one normal for all years, a `shock` a new one each year, and `noise` a new
          one for each sex, age and year.
      - name: factor
        data_type: integer
        description: The number of the factor within its kind, from 1.
      - name: age
        data_type: double
        description: The middle age of a band. Loadings at other ages lie on straight lines between.
      - name: loadings
        data_type: float[]
        description: One for each year, from the first that is forecast.
