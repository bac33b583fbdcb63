models:
  - name: period_cohort_effects
    description: >
      One row a part of the yearly improvement of a cause (Villegas et al. 2023, equation 6). A
      cell improves by the sum of the average, its period and its cohort.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, cause, variant, term, year]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - name: variant
        data_type: varchar
        description: >
          `standard`, `coding_breaks` (free of the jumps found) or `smooth` (free of them, and
          smoothed).
      - name: term
        data_type: varchar
        description: >
          `average`, `period` or `cohort`.
      - name: year
        data_type: integer
        description: >
          The calendar year of a period, or the year of birth of a cohort. Null for the average.
      - name: improvement
        data_type: double
        description: >
          The yearly fall in the log rate: the average, or how far a period or cohort is above it.
      - {name: ci_lower, data_type: double, description: '{{ doc("ci_lower") }}'}
      - {name: ci_upper, data_type: double, description: '{{ doc("ci_upper") }}'}
      - name: is_corner_cohort
        data_type: boolean
        description: >
          True for the ten oldest and ten youngest cohorts, which rest on few cells. Charts hide
          them.
      - name: is_interpolated
        data_type: boolean
        description: >
          True where this year or the one before was not fitted. The value is the mean across the
          gap.

  - name: period_cohort_rate_effects
    description: >
      One row a part of the fitted log rate of a cause (Villegas et al. 2023, equations 2, 4 and 5).
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, cause, variant, term, age_from, year]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - name: variant
        data_type: varchar
        description: >
          `standard`, `coding_breaks` (free of the jumps found) or `smooth` (free of them, and
          smoothed).
      - name: term
        data_type: varchar
        description: >
          `age`, `period` or `cohort`.
      - name: age_from
        data_type: integer
        description: The first age of the band. Null for a period or cohort.
      - name: year
        data_type: integer
        description: >
          The calendar year of a period, or the year of birth of a cohort. Null for an age.
      - name: age_to
        data_type: integer
        description: The last age of the band, inclusive. Null for a period or cohort.
      - name: log_rate_effect
        data_type: double
        description: A, K or Γ. By convention K is 0 in the last year, and Γ has no level or slope.

  - name: period_cohort_means
    description: >
      One row the mean improvement of a group of periods or cohorts, less the average (Villegas et
      al. 2023, Tables 5 and 6).
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, cause, variant, term, year_from]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - name: variant
        data_type: varchar
        description: >
          `standard`, `coding_breaks` (free of the jumps found) or `smooth` (free of them, and
          smoothed).
      - name: term
        data_type: varchar
        description: >
          `period` or `cohort`.
      - name: year_from
        data_type: integer
        description: >
          The boundary that the group starts from. Its own improvement is in the group before.
      - name: year_to
        data_type: integer
        description: The last year of the group.
      - name: years_averaged
        data_type: integer
        description: >
          The years in the mean. Fewer than the group spans where the cause was fitted to fewer.
      - name: improvement
        data_type: double
        description: How far the group is above the average. Null where it has no years.
      - {name: ci_lower, data_type: double, description: '{{ doc("ci_lower") }}'}
      - {name: ci_upper, data_type: double, description: '{{ doc("ci_upper") }}'}

  - name: period_cohort_jumps
    description: >
      One row a coding change that was tested for a jump in a cause (Villegas et al. 2023, section
      4.2).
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
      - name: year
        data_type: integer
        description: The first year of the new coding regime.
      - name: jump
        data_type: double
        description: The log rate under the new coding less that under the old.
      - name: jump_se
        data_type: double
        description: The standard error of `jump`.
      - name: jump_p_value
        data_type: double
        description: The two-sided t test that `jump` is 0.
      - name: is_significant
        data_type: boolean
        description: >
          True where the p-value is under 0.05. The variants `coding_breaks` and `smooth` remove
          these.
      - name: smooth_jump
        data_type: double
        description: The jump that the variant `smooth` takes out. Null unless significant.

  - name: period_cohort_fits
    description: One row an analysis. Its tables are in the schema of this name.
