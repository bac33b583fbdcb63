models:
  - name: experience
    description: >
      One row a year, age and band of amount in which a scheme's members were exposed. There are no
      subtotals. The columns by amount are null if the file has no amounts.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, stratum, sex, year, age, amount_band]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - name: stratum
        data_type: varchar
        description: >
          The stratum. It is `all` only where there are none, as the table has no subtotals.
      - name: sex
        data_type: varchar
        description: >
          `female` or `male`.
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - name: age
        data_type: integer
        description: The age last birthday.
      - {name: amount_band, data_type: double, description: '{{ doc("amount_band") }}'}
      - name: deaths
        data_type: double
        description: The lives that died on a day on which they were exposed.
      - name: exposure
        data_type: double
        description: >
          Central exposure: the years lived, counting the days of entry and exit.
      - name: initial_exposure
        data_type: double
        description: The same, and for each death the days from then to the next birthday.
      - name: deaths_amount
        data_type: double
        description: The yearly amounts of those who died.
      - name: exposure_amount
        data_type: double
        description: The sum of each life's central exposure times its yearly amount.
      - name: initial_exposure_amount
        data_type: double
        description: The same for initial exposure.
      - name: exposure_amount_squared
        data_type: double
        description: >
          The sum of central exposure times the square of the amount, which gives the variance by
          amounts.

  - name: in_force
    description: >
      One row an age and band of amount that has members on the day after the study. There are no
      subtotals.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, stratum, sex, age, amount_band]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - name: stratum
        data_type: varchar
        description: >
          The stratum. It is `all` only where there are none, as the table has no subtotals.
      - name: sex
        data_type: varchar
        description: >
          `female` or `male`.
      - name: age
        data_type: integer
        description: A whole age. A life of 70.25 counts three quarters at 70 and a quarter at 71.
      - {name: amount_band, data_type: double, description: '{{ doc("amount_band") }}'}
      - name: lives
        data_type: double
        description: The number of lives.
      - name: amount
        data_type: double
        description: Their yearly amounts, or null if the file has none.

  - name: member_counts
    description: >
      One row an outcome for the rows of a scheme's files of members. Together they are every row.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, outcome]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - name: outcome
        data_type: varchar
        description: >
          `used`; `repeated`, the same as an earlier row; `not_chosen` by `where`; `outside_study`,
          in force neither in it nor on the day after; or `faulty`.
      - name: rows
        data_type: bigint
        description: The number of rows.

  - name: actual_expected
    description: >
      One row a comparison of deaths with one of `tables` in dataset.yml: for the whole study, and
      for each year, band of age and band of amount in turn. Ages that the table lacks are left out.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, stratum, sex, against, weight, first_year, last_year, ages, amounts]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - name: against
        data_type: varchar
        description: The name of the table.
      - name: weight
        data_type: varchar
        description: >
          `lives`, or `amounts` where each life counts by its yearly amount.
      - name: first_year
        data_type: integer
        description: The first calendar year.
      - name: last_year
        data_type: integer
        description: The last calendar year.
      - name: ages
        data_type: varchar
        description: A band such as `65-69`, or `all`.
      - name: amounts
        data_type: varchar
        description: The lower limit of a band of amount, or `all`.
      - name: actual
        data_type: double
        description: The deaths, or their amounts.
      - name: expected
        data_type: double
        description: >
          Central exposure times the table's force of mortality, weighted in the same way.
      - name: ratio
        data_type: double
        description: Actual over expected. Null where none are expected.
      - name: standard_error
        data_type: double
        description: The standard error of the ratio.
      - name: ci_lower
        data_type: double
        description: >
          The lower 95% limit. By lives it is the exact Poisson limit, and by amounts that of the
          number of equal pensions that would vary as much.
      - name: ci_upper
        data_type: double
        description: The upper 95% limit.
      - name: credibility
        data_type: double
        description: >
          The weight, from 0 to 1, that limited-fluctuation credibility gives to the ratio. It is 1
          when the ratio is within 5% nine times in ten.
      - name: credible_ratio
        data_type: double
        description: 1 + credibility × (ratio − 1).
      - name: is_reliable
        data_type: boolean
        description: >
          False where the deaths, or those behind a forecast in the table, are in doubt. For the
          effect of chance, see the limits and the credibility.
