models:
  - name: deaths_and_exposures
    description: >
      One row a stratum, sex, year and age band, for all causes together. It has no subtotals, so
      any sum of `deaths` or `exposure` is right in one population, or where `parent` is null.
    config:
      access: public
      materialized: view
      contract: {enforced: true}
      meta: {key: [population, stratum, sex, year, age_from]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: population_label, data_type: varchar, description: '{{ doc("population_label") }}'}
      - name: stratum
        data_type: varchar
        description: The stratum, such as a deprivation quintile. `all` only where there are none.
      - {name: stratum_order, data_type: integer, description: '{{ doc("stratum_order") }}'}
      - name: sex
        data_type: varchar
        description: >
          `female` or `male`. `all` only where the data is not split by sex.
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - {name: age_label, data_type: varchar, description: '{{ doc("age_label") }}'}
      - name: deaths
        data_type: double
        description: Deaths from all causes.
      - name: exposure
        data_type: double
        description: Central exposure, in person-years.
      - {name: cell, data_type: varchar, description: '{{ doc("cell") }}'}
      - {name: is_reliable, data_type: boolean, description: '{{ doc("cell_is_reliable") }}'}
      - {name: parent, data_type: varchar, description: '{{ doc("parent") }}'}

  - name: deaths_by_cause
    description: >
      One row a cause of the population's first scheme in a stratum, sex, year and age band, with
      rows for no deaths too. It has no subtotals, so any sum of `deaths` is right in one
      population, or where `parent` is null.
    config:
      access: public
      materialized: view
      contract: {enforced: true}
      meta: {key: [population, stratum, sex, year, age_from, cause]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: population_label, data_type: varchar, description: '{{ doc("population_label") }}'}
      - name: stratum
        data_type: varchar
        description: The stratum, such as a deprivation quintile. `all` only where there are none.
      - {name: stratum_order, data_type: integer, description: '{{ doc("stratum_order") }}'}
      - name: sex
        data_type: varchar
        description: >
          `female` or `male`. `all` only where the data is not split by sex.
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - {name: age_label, data_type: varchar, description: '{{ doc("age_label") }}'}
      - name: cause
        data_type: varchar
        description: The cause, as other tables name it. `all` only where the data has no causes.
      - name: cause_label
        data_type: varchar
        description: The cause as people say it, such as `Lung cancer`.
      - name: cause_order
        data_type: integer
        description: >
          Sort `cause_label` by this. Causes with the most deaths in the warehouse come first, and
          those such as `Other causes` last.
      - name: deaths
        data_type: double
        description: Deaths from the cause, as in `mortality`.
      - {name: cell, data_type: varchar, description: '{{ doc("cell") }}'}
      - {name: is_reliable, data_type: boolean, description: '{{ doc("cell_is_reliable") }}'}
      - {name: parent, data_type: varchar, description: '{{ doc("parent") }}'}
