models:
  - name: liabilities
    description: >
      One row a stratum and sex of a basis, and for `all`, with the value of its pensions on the day
      after the study. Everyone in force is valued as a pension in payment.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - name: lives
        data_type: double
        description: The members in force.
      - name: amount
        data_type: double
        description: Their yearly pensions.
      - name: value
        data_type: double
        description: The present value of those pensions.
      - name: duration
        data_type: double
        description: >
          Macaulay's duration: the mean years to payment, weighted by present value.
      - name: ci_lower
        data_type: double
        description: >
          The lower 95% limit, for the error in the fitted level alone. Null for a stated basis.
      - name: ci_upper
        data_type: double
        description: The upper 95% limit.
      - name: is_reliable
        data_type: boolean
        description: False where the basis, or a forecast behind it, is fitted to counts in doubt.

  - name: liability_cash_flows
    description: >
      One row a year of a basis's expected payments, as `cash_flows` gives them with no arguments.
      There are no subtotals.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, year]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - name: stratum
        data_type: varchar
        description: >
          The stratum. It is `all` only where there are none, as the table has no subtotals.
      - name: sex
        data_type: varchar
        description: The member's sex. A spouse's pension goes under it too.
      - name: year
        data_type: integer
        description: The calendar year in which the year of payments starts.
      - name: payments
        data_type: double
        description: The pensions that are expected to be paid.
      - name: present_value
        data_type: double
        description: Their value on the day after the study.

  - name: liability_stresses
    description: >
      One row a stress or scenario of a liability. The quantiles of the parts do not add up to that
      of the whole.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, scenario]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - name: scenario
        data_type: varchar
        description: >
          One of `scenarios` in dataset.yml; `fall_20`, a fall of a fifth in all rates; or, where
          improvement is a forecast's, its 99.5% quantile over the whole `run_off` or after
          `one_year` more of data.
      - name: value
        data_type: double
        description: The liability under it.
      - name: change
        data_type: double
        description: Its rise, as a fraction of the liability.

  - name: scenario_annuities
    description: >
      One row an age under one of the `scenarios` of a forecast or basis, as `annuity` gives it: 1 a
      year in advance, at 3%. The ages are 55, 65, 75 and 85.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, scenario, age]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - name: scenario
        data_type: varchar
        description: Its name in dataset.yml.
      - name: year
        data_type: integer
        description: The year on whose first day the age is reached.
      - name: age
        data_type: integer
        description: The exact age.
      - name: annuity_factor
        data_type: double
        description: The value of the annuity.
      - name: life_expectancy
        data_type: double
        description: The years to live, with future improvement.
      - name: annuity_factor_before
        data_type: double
        description: The annuity without the scenario.
      - name: life_expectancy_before
        data_type: double
        description: The years to live without it.
