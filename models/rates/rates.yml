models:
  - name: standardised_rates
    description: >
      One row a cause, year and age range. It has rows for all sexes and all strata, so filter on
      both.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, stratum, sex, year, scheme, cause, ages]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: scheme, data_type: varchar, description: '{{ doc("scheme") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: ages, data_type: varchar, description: '{{ doc("ages") }}'}
      - name: deaths
        data_type: double
        description: Deaths in the age range.
      - name: rate_per_100k
        data_type: double
        description: >
          The directly standardised rate per 100,000 person-years, with the weights rescaled to the
          range.
      - name: ci_lower
        data_type: double
        description: The lower limit of Dobson's 95% interval, per 100,000.
      - name: ci_upper
        data_type: double
        description: The upper limit of Dobson's 95% interval, per 100,000.
      - name: standard_error
        data_type: double
        description: The Poisson standard error, per 100,000.
      - name: crude_rate_per_100k
        data_type: double
        description: Deaths over exposure in the age range, per 100,000.
      - name: is_reliable
        data_type: boolean
        description: >
          False for a rate of under 10 deaths, or one that `doubted_cells` puts in doubt. It should
          not be quoted.

  - name: standard_weights
    description: One row an age band of the standard that a population's rates are standardised to.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, sex, age_from]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - name: weight
        data_type: double
        description: The weight, on the standard's own scale.

  - name: life_tables
    description: >
      One row an age band of a period life table. It has rows for all sexes and all strata, so
      filter on both.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, stratum, sex, year, age_from]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - name: rate
        data_type: double
        description: The all-cause central death rate.
      - name: death_probability
        data_type: double
        description: The chance of dying within the band.
      - name: survivors
        data_type: double
        description: Those alive at the start of the band, of 100,000 at the table's first age.
      - name: person_years
        data_type: double
        description: The years that they live within the band.
      - name: life_expectancy
        data_type: double
        description: The years left at the start of the band.
      - name: ci_lower
        data_type: double
        description: The lower limit of the 95% interval of life expectancy.
      - name: ci_upper
        data_type: double
        description: The upper limit of the 95% interval of life expectancy.
      - name: standard_error
        data_type: double
        description: Of life expectancy, by Chiang's method with Silcocks's term for the open band.
      - {name: up_to_age, data_type: integer, description: '{{ doc("up_to_age") }}'}
      - name: is_reliable
        data_type: boolean
        description: >
          False where the whole table has under 5,000 person-years of exposure, or this life
          expectancy's interval is wider than 20 years, or `doubted_cells` puts the ages from this
          one up in doubt.

  - name: pools
    description: One row a stratum and sex that is a member of a pool in a year.

  - name: pooled_series
    description: One row a stratum and sex, or a pool of them, with its number.

  - name: pooled_mortality
    description: One row a cause in a cell, for each stratum and sex and for their pools.

  - name: period_mortality
    description: One row a cause in a cell, over each run of `pool_years` years.

  - name: weights_per_death
    description: One row an age band of an age range in a year.

  - name: rates_by_age_range
    description: One row a cause, year and age range.

  - name: poisson_limits
    description: One row a count of deaths, with its exact 95% limits.

  - name: extracts
    description: One row a population whose files hold only some of its deaths.

  - name: life_table_cells
    description: One row an age band in a year or a period, with all-cause deaths.

  - name: life_table_results
    description: One row a band of the ibis life table of observed rates.
