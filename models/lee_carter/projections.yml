models:
  - name: projected_rates
    description: >
      One row an age band of a cause in a future year. The cause `all` is the sum of the others, so
      filter before summing.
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
        description: The central death rate, as coded in the last year fitted.
      - {name: ci_lower, data_type: double, description: '{{ doc("ci_lower") }}'}
      - name: ci_upper
        data_type: double
        description: The upper limit of the 95% interval. Null for a cause whose rate is 0.

  - name: projected_standardised_rates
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
      - {name: ci_upper, data_type: double, description: '{{ doc("ci_upper") }}'}

  - name: projected_life_expectancies
    description: One row a life expectancy and annuity factor, from the sum of the projected causes.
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
      - name: basis
        data_type: varchar
        description: >
          `period` uses the rates of `year` at every age. `cohort` follows those who reach `at_age`
          at its start through the years after.
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: at_age, data_type: integer, description: '{{ doc("at_age") }}'}
      - name: life_expectancy
        data_type: double
        description: In years.
      - {name: ci_lower, data_type: double, description: '{{ doc("ci_lower") }}'}
      - {name: ci_upper, data_type: double, description: '{{ doc("ci_upper") }}'}
      - name: annuity_factor
        data_type: double
        description: The present value of 1 a year in advance, for life or until `up_to_age`.
      - name: annuity_ci_lower
        data_type: double
        description: The lower limit of its 95% interval.
      - name: annuity_ci_upper
        data_type: double
        description: The upper limit of its 95% interval.
      - name: interest
        data_type: double
        description: The effective yearly rate of interest.
      - name: runs_away
        data_type: boolean
        description: >
          True where the rise in one cause doubles the all-cause rate at an age that the value
          uses. Do not rely on such a row.
      - {name: up_to_age, data_type: integer, description: '{{ doc("up_to_age") }}'}

  - name: backtests
    description: >
      One row a forecast of all-cause mortality, made without the last years and scored on them.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, model]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - name: model
        data_type: varchar
        description: >
          `sum_of_causes` is the analysis itself, `all_cause` is one Lee-Carter model of all deaths,
          and `no_change` keeps the last observed rates.
      - name: last_year
        data_type: integer
        description: The last year that the forecast knew.
      - name: years_tested
        data_type: integer
        description: How many later years are scored.
      - name: error
        data_type: double
        description: >
          The absolute errors in deaths by age and year, summed, over the deaths observed.
      - name: bias
        data_type: double
        description: Forecast over observed deaths, less 1. Above 0 the forecast was too high.
      - name: coverage
        data_type: double
        description: >
          The share of ages and years whose deaths fell in the 95% interval. Null for `no_change`.
      - name: standardised_error
        data_type: double
        description: As `error`, for each year's standardised rate.
      - name: standardised_coverage
        data_type: double
        description: As `coverage`, for each year's standardised rate.

  - name: projected_life_tables
    description: One row a band of the ibis life table of a future year or cohort.

  - name: projected_inequality
    description: One row of `inequality` for a future year.
