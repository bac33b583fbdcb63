models:
  - name: life_expectancy_contributions
    description: >
      One row a cause's part, at one age, in the change of life expectancy since the year before
      (Villegas et al. 2023, Appendix A). Within a scheme, the parts add up to the change. It has
      rows for all sexes and all strata, so filter on both.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, stratum, sex, year, at_age, age_from, scheme, cause]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: at_age, data_type: integer, description: '{{ doc("at_age") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - {name: scheme, data_type: varchar, description: '{{ doc("scheme") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - name: years_gained
        data_type: double
        description: >
          The years of life expectancy gained since the year before. Negative for a loss.
      - {name: up_to_age, data_type: integer, description: '{{ doc("up_to_age") }}'}

  - name: life_expectancy_periods
    description: >
      One row a cause's part, at one age, in the change of life expectancy over one of the `periods`
      of a `period_cohort` analysis (Villegas et al. 2023, Table 4). It has rows for all sexes and
      all strata, so filter on both.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, year_from, at_age, age_from, scheme, cause]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - name: year_from
        data_type: integer
        description: The year that the change is measured from.
      - name: year_to
        data_type: integer
        description: The year that it is measured to.
      - {name: at_age, data_type: integer, description: '{{ doc("at_age") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - {name: scheme, data_type: varchar, description: '{{ doc("scheme") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - name: years_gained
        data_type: double
        description: >
          The years of life expectancy gained over the period. Null if `year_from` or `year_to` has
          no life expectancy.
      - name: missing_years
        data_type: integer
        description: >
          The years of the period that have no life expectancy. Each run of them is crossed in one
          step, so no change is left out.
      - {name: up_to_age, data_type: integer, description: '{{ doc("up_to_age") }}'}

  - name: life_expectancy_gaps
    description: >
      One row a cause's part, at one age, in the gap in life expectancy between the sexes or between
      the first and last strata. Within a scheme, the parts add up to the gap.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, comparison, stratum, sex, year, at_age, age_from, scheme, cause]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - name: comparison
        data_type: varchar
        description: What is compared, `sexes` or `strata`.
      - name: stratum
        data_type: varchar
        description: >
          The stratum whose sexes are compared, or `all` for the whole population. Null where strata
          are compared.
      - name: sex
        data_type: varchar
        description: >
          The sex whose strata are compared, or `all` for both together. Null where sexes are
          compared.
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: at_age, data_type: integer, description: '{{ doc("at_age") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - {name: scheme, data_type: varchar, description: '{{ doc("scheme") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - name: gap
        data_type: double
        description: >
          The part, in years, of female less male life expectancy, or of the last (best-off)
          stratum's less the first's.
      - {name: up_to_age, data_type: integer, description: '{{ doc("up_to_age") }}'}

  - name: life_table_bands
    description: One row an age band of the data in a life table, merged there or not.

  - name: life_table_cause_rates
    description: One row a band of a life table, with a list of its causes' rates.

  - name: life_expectancy_steps
    description: One row a life expectancy to decompose, with the latest year before it that has one.
