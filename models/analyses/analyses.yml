models:
  - name: analyses
    description: One row an analysis that ran.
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
          `trend_break`, `lee_carter`, `period_cohort` or `cause_shock`.
      - {name: scheme, data_type: varchar, description: '{{ doc("scheme") }}'}
      - name: first_year
        data_type: integer
        description: The first year fitted.
      - name: last_year
        data_type: integer
        description: The last year fitted.
      - {name: ages, data_type: varchar, description: '{{ doc("ages") }}'}
      - name: life_table
        data_type: varchar
        description: >
          `chiang` or `constant_force`.
      - name: is_default
        data_type: boolean
        description: True where dataset.yml names no analyses and this one was chosen for it.

  - name: analysis_surfaces
    description: One row a stratum and sex of an analysis, with its data as lists.
