models:
  - name: breakpoints
    description: >
      One row a candidate model of the log standardised all-cause rate (Yiu et al., Table 2).
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, form, year]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - name: form
        data_type: varchar
        description: >
          `none`, `continuous` or `discontinuous`.
      - name: year
        data_type: integer
        description: The first year after the break. Null for the form `none`.
      - name: bic
        data_type: double
        description: The Bayesian information criterion, with the variance counted as a parameter.
      - name: slope_before
        data_type: double
        description: The yearly change in the log rate before the break.
      - name: slope_change
        data_type: double
        description: What the break adds to that slope.
      - name: jump
        data_type: double
        description: The step in the log rate at the break, in the discontinuous form.
      - name: is_selected
        data_type: boolean
        description: >
          True for the lowest BIC. A `breakpoint` in dataset.yml is used whatever is selected.
      - name: slope_before_ci_lower
        data_type: double
        description: The lower 95% limit of `slope_before`, taking the year of the break as known.
      - name: slope_before_ci_upper
        data_type: double
        description: The upper 95% limit of `slope_before`, taking the year of the break as known.
      - name: slope_change_ci_lower
        data_type: double
        description: The lower 95% limit of `slope_change`, taking the year of the break as known.
      - name: slope_change_ci_upper
        data_type: double
        description: The upper 95% limit of `slope_change`, taking the year of the break as known.
      - name: jump_ci_lower
        data_type: double
        description: The lower 95% limit of `jump`, taking the year of the break as known.
      - name: jump_ci_upper
        data_type: double
        description: The upper 95% limit of `jump`, taking the year of the break as known.

  - name: trend_coefficients
    description: >
      One row a negative binomial trend of one cause and age band (Yiu et al., equation 9). A
      coefficient that the data cannot give is null.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, cause, age_from]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - name: breakpoint
        data_type: integer
        description: The first year after the break that was fitted. Null where none was.
      - name: status
        data_type: varchar
        description: How the fit ended, as in fit_diagnostics.
      - name: level
        data_type: double
        description: >
          The log rate at the breakpoint on the line before it, or in the last year if there is no
          break.
      - name: slope_before
        data_type: double
        description: The yearly change in the log rate before the break.
      - name: slope_change
        data_type: double
        description: What the break adds to that slope.
      - name: jump
        data_type: double
        description: The step in the log rate at the break.
      - name: theta
        data_type: double
        description: The variance is mean + mean² / theta. Null in the Poisson limit.
      - name: level_se
        data_type: double
        description: The standard error of `level`.
      - name: slope_before_se
        data_type: double
        description: The standard error of `slope_before`.
      - name: slope_change_se
        data_type: double
        description: The standard error of `slope_change`.
      - name: jump_se
        data_type: double
        description: The standard error of `jump`.
      - name: level_p_value
        data_type: double
        description: The two-sided Wald test that `level` is 0.
      - name: slope_before_p_value
        data_type: double
        description: The two-sided Wald test that `slope_before` is 0.
      - name: slope_change_p_value
        data_type: double
        description: The two-sided Wald test that `slope_change` is 0.
      - name: jump_p_value
        data_type: double
        description: The two-sided Wald test that `jump` is 0.

  - name: slowdown_contributions
    description: >
      One row a measure of improvement since the break, had one cause kept its earlier trend (Yiu et
      al., section 5).
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, measure, reverted]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - name: measure
        data_type: varchar
        description: >
          `log_rate` for minus the log standardised rate, or life expectancy at an age, as `e0` or
          `e65`.
      - name: reverted
        data_type: varchar
        description: The cause whose slope is put back, `all` for every cause, or `none`.
      - name: breakpoint
        data_type: integer
        description: The first year after the break.
      - name: improvement
        data_type: double
        description: >
          The least-squares slope of the measure from the breakpoint to the last year. Life
          expectancy is in years a year.
      - name: ci_lower
        data_type: double
        description: >
          The lower 95% limit of `improvement`, for the chance in deaths with the coefficients held
          fixed.
      - name: ci_upper
        data_type: double
        description: The upper 95% limit of `improvement`, likewise.
      - name: share
        data_type: double
        description: >
          The gain from reverting this cause, over the gain from reverting all. Shares add up only
          nearly to 1.
      - name: share_ci_lower
        data_type: double
        description: The lower 95% limit of `share`, from drawing the coefficients.
      - name: share_ci_upper
        data_type: double
        description: The upper 95% limit of `share`, from the same draws.
      - name: is_share_reliable
        data_type: boolean
        description: >
          False in every row of a measure where some cause's share is under -50% or over 150%, or
          has an interval wider than 100 points.

  - name: scenario_rates
    description: >
      One row a cause and age band in a future year of a scenario (Yiu et al., section 6). Causes
      add up to the all-cause rate.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, scenario, year, age_from, cause]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - name: scenario
        data_type: varchar
        description: >
          `continue`, `revert_<cause>`, `revert_all`, or a name from dataset.yml.
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - name: rate
        data_type: double
        description: The central death rate.

  - name: scenario_life_expectancies
    description: One row a period life expectancy in a future year of a scenario.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, scenario, year, at_age]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - name: scenario
        data_type: varchar
        description: >
          `continue`, `revert_<cause>`, `revert_all`, or a name from dataset.yml.
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: at_age, data_type: integer, description: '{{ doc("at_age") }}'}
      - name: life_expectancy
        data_type: double
        description: In years.
      - {name: up_to_age, data_type: integer, description: '{{ doc("up_to_age") }}'}

  - name: trend_break_fits
    description: One row an analysis. Its tables are in the schema of this name.

  - name: scenario_all_cause_rates
    description: One row an age band in a future year of a scenario.

  - name: scenario_life_tables
    description: One row a band of the ibis life table of a scenario.
