models:
  - name: rating_factors
    description: >
      One row a level of a factor of a basis, with its mortality as a ratio to the table. The other
      factors are at the book's mix by amounts. A stated basis has only the row for `all`.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, factor, level]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - name: factor
        data_type: varchar
        description: >
          `all` for the whole book, `sex`, a column of strata, `amount_band`, or `age` where the
          data shows a slope.
      - name: level
        data_type: varchar
        description: The sex, the stratum, the lower limit of the band, or the age.
      - name: position
        data_type: integer
        description: The level's place in its factor's order, from 1.
      - name: ratio
        data_type: double
        description: The force of mortality over that of the table.
      - {name: ci_lower, data_type: double, description: '{{ doc("ci_lower") }}'}
      - {name: ci_upper, data_type: double, description: '{{ doc("ci_upper") }}'}
      - name: deaths
        data_type: double
        description: The deaths at this level that were fitted.
      - name: own_weight
        data_type: double
        description: >
          For `all`: the weight of the experience in the level, from 0 to 1. The table has the rest.

  - name: graduation_tests
    description: >
      One row a test of a fitted basis against one sex's deaths by age. Ages are put together until
      five deaths are expected, and a sex with too few has no rows.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, sex, test]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - name: sex
        data_type: varchar
        description: The sex.
      - name: test
        data_type: varchar
        description: >
          `chi_squared`, `signs` or `runs`.
      - name: statistic
        data_type: double
        description: >
          The chi-squared, the number of groups with more deaths than fitted, or the number of runs
          of such groups.
      - name: age_groups
        data_type: integer
        description: The number of groups of ages.
      - name: p_value
        data_type: double
        description: >
          The chance of so large a chi-squared, so uneven signs, or so few runs, if the basis is
          right.

  - name: basis_levels
    description: >
      One row an age and band of amount in a basis, with the level at which its pensions are valued.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, amount_band, age]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - name: stratum
        data_type: varchar
        description: >
          The stratum. It is `all` only where there are none, as the table has no subtotals.
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: amount_band, data_type: double, description: '{{ doc("amount_band") }}'}
      - name: age
        data_type: integer
        description: The age last birthday.
      - name: ratio
        data_type: double
        description: The force of mortality over that of the table.
      - name: multiple
        data_type: double
        description: >
          The same over that of `valuation_rates`, which has the stratum's level by amounts.
