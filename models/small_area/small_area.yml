models:
  - name: smoothed_indicators
    description: >
      One row a modelled estimate of an area's life expectancy or standardised rate, which borrows
      from the other areas. It is steadier than the direct figure in `indicators`, but understates
      the gaps between areas.
    config:
      access: public
      contract: {enforced: true}
      meta:
        key:
          [population, analysis, stratum, sex, first_year, last_year, indicator, scheme, cause, ages]
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: The area.}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: first_year, data_type: integer, description: '{{ doc("first_year") }}'}
      - {name: last_year, data_type: integer, description: '{{ doc("last_year") }}'}
      - name: indicator
        data_type: varchar
        description: >
          `life_expectancy`, in years, or `standardised_rate`, per 100,000.
      - {name: scheme, data_type: varchar, description: '{{ doc("scheme") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - name: ages
        data_type: varchar
        description: The age range, such as `0-74`. Life expectancy at 65 has `65+`.
      - {name: value, data_type: double, description: The smoothed estimate.}
      - {name: ci_lower, data_type: double, description: '{{ doc("ci_lower") }}'}
      - {name: ci_upper, data_type: double, description: '{{ doc("ci_upper") }}'}
      - name: own_weight
        data_type: double
        description: >
          How much of the estimate is the area's own, from 0 to 1: one less its variance over its
          variance before the area's deaths were seen.
      - name: is_reliable
        data_type: boolean
        description: >
          False where the counts of the area, or of all the areas together, are in doubt, and for life
          expectancies that imply lives of over 100 years.
