models:
  - name: valuation_rates
    description: >
      One row a single age, up to 120, in a year of a valuation basis. A forecast has its last ten years
      observed and at least 50 to come. A basis has its table, at each stratum and sex's level by
      amounts, for its own years and 60 more. After the last, each age's last improvement goes on.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, year, age]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - name: age
        data_type: integer
        description: The age last birthday.
      - name: rate
        data_type: double
        description: >
          The force of mortality, constant within the year of age. In an observed year it keeps the
          deaths of each band in which the model expects ten. Elsewhere it is `fitted_rate`.
      - name: fitted_rate
        data_type: double
        description: >
          The graduated rate: the model's, split into single ages. In an excluded year it is the
          trend's.
      - name: death_probability
        data_type: double
        description: 1 − exp(−rate), and 1 at age 120.
      - name: improvement
        data_type: double
        description: >
          The fall in `fitted_rate` from the year before, as a fraction. Null in the data's first
          year.
      - name: is_forecast
        data_type: boolean
        description: True after the last year of data.
      - name: is_excluded
        data_type: boolean
        description: True in a past year that was not fitted, being excluded or absent.
      - name: is_on_curve
        data_type: boolean
        description: True at the ages where a logistic curve closes the table.

  - name: bases
    description: >
      One row a forecast or basis, with the terms on which it values. Those of the table, the
      interest and the benefit are null for a forecast.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - name: method
        data_type: varchar
        description: >
          `forecast` or `basis`.
      - name: base_table
        data_type: varchar
        description: The name of its table in dataset.yml.
      - name: table_hash
        data_type: varchar
        description: A hash of the table's rates and base year, which shows when they change.
      - name: percent
        data_type: double
        description: The stated percentage of the table. Null if the level is fitted.
      - name: year
        data_type: integer
        description: The year of the valuation, which is on the day after the data ends.
      - name: year_elapsed
        data_type: double
        description: The share of that year that has passed by then.
      - name: interest
        data_type: 'double[]'
        description: The yearly rate, or spot rates for terms of 1, 2, ... years.
      - name: frequency
        data_type: integer
        description: The payments a year.
      - name: in_advance
        data_type: boolean
        description: Whether each is at the start of its period.
      - name: increase
        data_type: double
        description: The yearly rise in each pension.
      - name: term
        data_type: integer
        description: The most years for which it is paid. Null for life.
      - name: deferred
        data_type: integer
        description: The years before it starts.
      - name: spouse_share
        data_type: double
        description: The part that goes on to a spouse.
      - name: spouse_age_gap
        data_type: integer
        description: How many years younger the spouse is.
      - name: reference_population
        data_type: varchar
        description: >
          The population of the forecast from which it borrows any causes or young ages that it
          lacks.
      - name: reference_analysis
        data_type: varchar
        description: The name of that forecast.
      - name: forecast_population
        data_type: varchar
        description: The population of the forecast that gives a basis's table its improvement.
      - name: forecast_analysis
        data_type: varchar
        description: The name of that forecast.
      - name: known_year
        data_type: integer
        description: >
          The year whose rates that forecast's errors do not move: the table's base year, or the
          middle of those fitted.
      - name: scenarios
        data_type: varchar
        description: >
          Its scenarios, as JSON: each name, with its shocks.
