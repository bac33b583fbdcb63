models:
  - name: lee_carter_ages
    description: >
      One row an age band of a cause that has a trend. With a `reference`, the values are the
      reference's.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, sex, cause, age_from]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - name: alpha
        data_type: double
        description: >
          The log of the fitted rate in the last year. Null at an age with no deaths in the last
          coding regime.
      - name: beta
        data_type: double
        description: >
          The age's response to kappa. It sums to 1 over the ages, and is null at one with no
          deaths.

  - name: lee_carter_periods
    description: >
      One row a fitted or projected year of a cause that has a trend. With a `reference`, the values
      are the reference's.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, sex, cause, year]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - name: kappa
        data_type: double
        description: >
          The period index, free of coding jumps and 0 in the last year fitted. Null in a year with
          no deaths.
      - name: ci_lower
        data_type: double
        description: The lower limit of the 95% interval. Null unless projected.
      - name: ci_upper
        data_type: double
        description: The upper limit of the 95% interval. Null unless projected.
      - name: is_projected
        data_type: boolean
        description: True after the last year fitted.
      - name: is_excluded
        data_type: boolean
        description: True in `exclude_years`, which have no effect on any other year.

  - name: lee_carter_coding_adjustments
    description: One row an age band and coding regime of a cause that has a trend.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, sex, cause, age_from, first_year]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - name: first_year
        data_type: integer
        description: The first year of the regime that was fitted.
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - name: last_year
        data_type: integer
        description: The last year of the regime that was fitted.
      - name: delta
        data_type: double
        description: >
          What the regime's coding adds to the log rate, against the last regime's. Null where
          either has no deaths.

  - name: lee_carter_fitted_rates
    description: >
      One row a year of a cause's standardised rate over the analysis's ages. The cause `all` is the
      sum.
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
      - name: observed_per_100k
        data_type: double
        description: From the deaths.
      - name: fitted_per_100k
        data_type: double
        description: >
          From the model, as coded in that year. A cause with no trend keeps its observed rate.
      - name: adjusted_per_100k
        data_type: double
        description: The fitted rate as it would be coded in the last year.

  - name: lee_carter_trends
    description: One row a cause, with how it is projected.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, sex, cause]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - name: status
        data_type: varchar
        description: >
          `converged`, or how the first stage departs from that. Methods, in the manual, lists
          them.
      - name: assumption
        data_type: varchar
        description: How the cause is projected, in words.
      - name: runs_away
        data_type: boolean
        description: >
          True where the projection is not credible, in some stratum. `data_quality` gives the test.
      - name: arima_p
        data_type: integer
        description: The autoregressive terms of kappa's model. Null for a cause with no trend.
      - name: arima_d
        data_type: integer
        description: Its differences.
      - name: arima_q
        data_type: integer
        description: Its moving-average terms.
      - name: drift
        data_type: double
        description: Kappa's yearly change in the long run. Null unless `arima_d` is 1.
      - name: sigma
        data_type: double
        description: The standard deviation of an innovation.
      - name: bic
        data_type: double
        description: The model's BIC, given kappa's first two values.
      - name: average_improvement
        data_type: double
        description: >
          The mean yearly fall in the reference's log rates over the population's years, less
          excluded years at either end.
      - name: recent_improvement
        data_type: double
        description: The same over the last ten of those years.

  - name: lee_carter_strata
    description: One row a cause of a stratum that follows the reference's trend.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, cause]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - name: trend_ratio
        data_type: double
        description: >
          Lambda, the pace of change in the stratum's log rates over the reference's. It is 1, with
          no interval, where the data cannot tell.
      - {name: ci_lower, data_type: double, description: '{{ doc("ci_lower") }}'}
      - {name: ci_upper, data_type: double, description: '{{ doc("ci_upper") }}'}
      - name: average_improvement
        data_type: double
        description: >
          The mean yearly fall in the stratum's log rates, which is `trend_ratio` times the
          reference's.
      - name: recent_improvement
        data_type: double
        description: The same over the last ten years.

  - name: lee_carter_levels
    description: One row an age band of a cause in a stratum that follows the reference's trend.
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
      - name: level_ratio
        data_type: double
        description: The stratum's fitted rate over the reference's, in the reference's last year.
      - {name: ci_lower, data_type: double, description: '{{ doc("ci_lower") }}'}
      - {name: ci_upper, data_type: double, description: '{{ doc("ci_upper") }}'}

  - name: lee_carter_fits
    description: One row an analysis. Its tables are in the schema of this name.
