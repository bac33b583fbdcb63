models:
  - name: forecast_assumptions
    description: >
      One row a forecast of a stratum and sex, with the improvement that it assumes beside the
      population's own. Each improvement is the yearly fall in the rates from `age_from` to
      `age_to`, weighted by their deaths.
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
      - name: model
        data_type: varchar
        description: The model of all strata together. A stratum is forecast by its gap from them.
      - name: reference
        data_type: varchar
        description: The population and analysis whose trend is borrowed. Null with none.
      - name: first_year
        data_type: integer
        description: The first year of data.
      - name: last_year
        data_type: integer
        description: The last year of data, excluded or not.
      - name: excluded_years
        data_type: varchar
        description: >
          The years that bend no trend, with those of any crisis that was found, split by commas.
          Null with none.
      - name: age_from
        data_type: integer
        description: The first age in the improvements. It is about 50 if the data reaches that.
      - name: age_to
        data_type: integer
        description: The last age in the improvements, about 85. Null if it is in the open band.
      - name: past_improvement
        data_type: double
        description: The observed trend in all the years that are not excluded. Null with only one.
      - name: recent_improvement
        data_type: double
        description: The observed trend in the last ten of those years.
      - name: initial_improvement
        data_type: double
        description: The mean over the ten years that follow the first forecast year.
      - name: long_term_improvement
        data_type: double
        description: That of the fiftieth forecast year.
      - name: is_long_term_given
        data_type: boolean
        description: True if dataset.yml sets the long-term rate, and false if the model implies it.
      - name: convergence_years
        data_type: integer
        description: The years in which a given long-term rate is reached. Null if none is given.
      - name: jump_off
        data_type: varchar
        description: Whether the forecast starts from `fitted` or `observed` rates.
      - name: parameter_count
        data_type: integer
        description: >
          The free parameters of a named model. Null for `changing_trend` and for a stratum.
      - name: bic
        data_type: double
        description: >
          The Bayesian information criterion of a named model. Lower is better, among fits with the
          same years, ages and `clip`.
      - name: excess_fade
        data_type: double
        description: >
          The share of the last excluded year's excess that each later year is expected to keep of
          the year before's. A named model keeps none.
      - name: last_excess
        data_type: double
        description: >
          That excess, or what is left of it, in `last_year`. It is a fraction of the deaths that
          the trend gives at all ages, and is no part of `initial_improvement`.
          Null for a named model.
      - name: remaining_excess
        data_type: double
        description: What is left of it in the first forecast year.

  - name: forecast_backtests
    description: >
      One row a forecast of all causes that was made from the data up to an earlier year, and scored
      on the deaths by age in up to ten years that followed.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, model, last_year]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - name: model
        data_type: varchar
        description: >
          The analysis's own model, `lee_carter`, or `no_change`, which holds the last observed
          rates.
      - name: last_year
        data_type: integer
        description: The last year that the forecast saw.
      - name: years_tested
        data_type: integer
        description: How many later years were scored. Excluded years are not.
      - name: error
        data_type: double
        description: The absolute errors in deaths by age and year, summed, over all deaths.
      - name: bias
        data_type: double
        description: Forecast deaths over observed deaths, less 1.
      - name: coverage
        data_type: double
        description: >
          The share of cells inside the 95% interval, with Poisson chance added to it. Null for
          `no_change`.
      - name: interval_score
        data_type: double
        description: >
          The width of that interval in log rate, plus 40 times the distance outside it, weighted by
          each age's deaths. Lower is better. Null for `no_change`.

  - name: forecast_parameters
    description: >
      One row a parameter of a named model of all strata together. The log rate is alpha, plus the
      sum over terms of beta times kappa, plus gamma.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, parameter, term, age_from, year]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - name: parameter
        data_type: varchar
        description: >
          One of `alpha`, `beta`, `kappa` and `gamma`. A model may lack the first or the last.
      - name: term
        data_type: integer
        description: The number of the period term, from 1. Null for alpha and gamma.
      - name: age_from
        data_type: integer
        description: The first age of the band. Null for kappa and gamma.
      - name: year
        data_type: integer
        description: The calendar year of a kappa, or the year of birth of a gamma. Otherwise null.
      - name: value
        data_type: double
        description: The estimate.

  - name: forecast_residuals
    description: One row an age band in a past year, for all causes and all strata together.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, year, age_from]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - name: fitted_rate
        data_type: double
        description: The model's rate. In an excluded or missing year it is the trend's.
      - name: residual
        data_type: double
        description: >
          The deviance residual, which a named model divides by the root of its dispersion, as
          StMoMo does. Null in a cell with no weight.
