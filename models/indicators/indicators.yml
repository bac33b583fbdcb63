models:
  - name: indicators
    description: >
      One row an indicator of a cause and age range, over a period of `pool_years` years. It has
      rows for all sexes and all strata, so filter on both.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, stratum, sex, first_year, last_year, indicator, scheme, cause, ages]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: first_year, data_type: integer, description: The first year of the period.}
      - {name: last_year, data_type: integer, description: The last year of the period.}
      - name: indicator
        data_type: varchar
        description: >
          `crude_rate`, `standardised_rate` or `years_of_life_lost` (each per 100,000),
          `life_expectancy`, `probability_of_dying`, `rank` or `ill_defined_share`; or, against
          `compared_with`, `standardised_mortality_ratio`, `rate_ratio` or `life_expectancy_gap`.
      - {name: scheme, data_type: varchar, description: '{{ doc("scheme") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - name: ages
        data_type: varchar
        description: The age range, such as `0-74`. Life expectancy at 65 has `65+`.
      - name: value
        data_type: double
        description: >
          The indicator. A probability or share is a fraction, a ratio of 1 is equal, and a gap is
          the population's life expectancy less its comparator's.
      - name: ci_lower
        data_type: double
        description: The lower limit of the 95% interval. Null for a rank.
      - name: ci_upper
        data_type: double
        description: >
          The upper limit of the 95% interval. Null for a rank, and for a ratio with no upper bound.
      - name: deaths
        data_type: double
        description: >
          The deaths of the cause at those ages in the whole period. For `ill_defined_share`, those
          that were ill-defined.
      - name: is_reliable
        data_type: boolean
        description: >
          False for a figure that rests on under 10 deaths or on an unreliable life table, its own
          or its comparator's, or that `is_doubted`.
      - name: compared_with
        data_type: varchar
        description: >
          For a comparison, the population whose stratum `all` is the comparator. Otherwise null.
      - name: is_doubted
        data_type: boolean
        description: >
          True where it is not reliable because of `doubted_cells`, whatever its number of deaths.

  - name: comparator_gaps
    description: >
      One row the part that an age band and a cause play in the gap in life expectancy between a
      population or stratum and its comparator, in the latest period. Within a scheme the parts add
      up to `life_expectancy_gap` in `indicators`.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, stratum, sex, at_age, age_from, scheme, cause]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: first_year, data_type: integer, description: The first year of the period.}
      - {name: last_year, data_type: integer, description: The last year of the period.}
      - {name: at_age, data_type: integer, description: '{{ doc("at_age") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - {name: scheme, data_type: varchar, description: '{{ doc("scheme") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - name: gap
        data_type: double
        description: Years of life. Below 0 where the population fares worse than its comparator.
      - {name: up_to_age, data_type: integer, description: '{{ doc("up_to_age") }}'}
      - name: compared_with
        data_type: varchar
        description: The population whose stratum `all` is the comparator.

  - name: comparators
    description: One row a stratum that is compared, with the population that it is set against.

  - name: shared_band_mortality
    description: One row a cause in a band that a population shares with a comparator on other bands.

  - name: shared_band_life_tables
    description: One row a band of the life tables of those.

  - name: shared_band_estimates
    description: One row a standardised rate or a life expectancy of those, with its interval.

  - name: indicator_weights
    description: One row an age band of an indicator's age range in a period.

  - name: indicator_sums
    description: One row a weighted sum of a cause's deaths over an age range in a period.

  - name: indicator_limits
    description: One row a count of deaths, with its exact 95% limits.

  - name: indicator_estimates
    description: One row a weighted sum or a life expectancy, with its interval.

  - name: ill_defined_shares
    description: One row an age range in a period.
