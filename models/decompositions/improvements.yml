models:
  - name: improvement_contributions
    description: >
      One row a cause's part in the fall of mortality since the year before (Kleinow and van
      Berkum), for each age range and each single band. Within a scheme, contributions add up to the
      all-cause improvement.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, stratum, sex, year, scheme, cause, ages, basis]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: scheme, data_type: varchar, description: '{{ doc("scheme") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: ages, data_type: varchar, description: '{{ doc("ages") }}'}
      - {name: basis, data_type: varchar, description: '{{ doc("basis") }}'}
      - name: weight
        data_type: double
        description: The cause's share of last year's all-cause rate.
      - name: improvement
        data_type: double
        description: The fall in its own rate, as a fraction. Null where it had no deaths last year.
      - name: contribution
        data_type: double
        description: The fall in its rate, over last year's all-cause rate.
      - name: is_new_cause
        data_type: boolean
        description: True where it has deaths this year and had none last year.

  - name: implied_drifts
    description: >
      One row a cause's part in the all-cause drift that the causes' log-linear trends imply
      (Kleinow and van Berkum, section 3). Each coding regime has its own trends.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, stratum, sex, year, scheme, cause, ages, basis]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: scheme, data_type: varchar, description: '{{ doc("scheme") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: ages, data_type: varchar, description: '{{ doc("ages") }}'}
      - {name: basis, data_type: varchar, description: '{{ doc("basis") }}'}
      - name: trend_from
        data_type: integer
        description: The first year of the regime that the trend is fitted to.
      - name: trend_to
        data_type: integer
        description: Its last year.
      - name: weight
        data_type: double
        description: The cause's share of the sum of the fitted rates in this year.
      - name: improvement
        data_type: double
        description: >
          Minus the least-squares slope of its log rate. Null if the regime has under three years,
          or one with no deaths.
      - name: contribution
        data_type: double
        description: Weight times improvement.
      - name: all_cause_drift
        data_type: double
        description: >
          The sum of the contributions, which is the yearly fall in the log of the all-cause rate.
          It repeats for each cause.
      - name: share_of_deaths_with_trend
        data_type: double
        description: >
          The share of this year's deaths from causes that have a trend. Below 1, the drift leaves
          some out.

  - name: age_places
    description: One row an age range or band of a population.

  - name: rates_at_all_ages
    description: One row a cause of a series in a year.
