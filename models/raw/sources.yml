sources:
  - name: raw
    # As a package, this project shares a database with a user who may have a `raw` of their own.
    schema: decrement_raw
    description: >
      What the readers found in the dataset folders. The on-run-start hook loads it, with the checks
      of `decrement check`.
    tables:
      - name: deaths
        description: One row a count of deaths. Rows with the same keys add up.
        data_tests: [as_declared]
        columns:
          - {name: population, data_type: varchar}
          - {name: stratum, data_type: varchar}
          - {name: sex, data_type: varchar}
          - {name: year, data_type: integer}
          - {name: age_from, data_type: integer}
          - {name: age_to, data_type: integer}
          - {name: icd_revision, data_type: integer}
          - {name: code, data_type: varchar}
          - {name: deaths, data_type: double}
          - {name: is_guessed, data_type: boolean}
      - name: exposures
        description: One row an exposure, with its kind, file and line. Rows with the same keys add up.
        data_tests: [as_declared]
        columns:
          - {name: population, data_type: varchar}
          - {name: stratum, data_type: varchar}
          - {name: sex, data_type: varchar}
          - {name: year, data_type: integer}
          - {name: age_from, data_type: integer}
          - {name: age_to, data_type: integer}
          - {name: kind, data_type: varchar}
          - {name: territory, data_type: varchar}
          - {name: exposure, data_type: double}
          - {name: file, data_type: varchar}
          - {name: line, data_type: bigint}
      - name: absent_rows
        description: One row a population, with what an absent row of deaths means in it.
        data_tests:
          - as_declared: {arguments: {key: [population]}}
        columns:
          - {name: population, data_type: varchar}
          - name: rule
            data_type: varchar
            description: >
              `zero`, `unknown`, or `zero_if_few`: zero unless many deaths would be expected.
          - {name: first_year, data_type: integer}
          - {name: last_year, data_type: integer}
          - {name: unknown_strata, data_type: 'varchar[]'}
          - name: interpolates_exposures
            data_type: boolean
            description: Whether a year with no exposures takes them from those around it.
      - name: code_ranges
        description: One row an ICD range that a code stands for.
        data_tests:
          - as_declared: {arguments: {key: [population, icd_revision, code, first_code]}}
        columns:
          - {name: population, data_type: varchar}
          - {name: icd_revision, data_type: integer}
          - {name: code, data_type: varchar}
          - {name: first_code, data_type: varchar}
          - {name: last_code, data_type: varchar}
      - name: populations
        description: One row a population, with its settings.
        data_tests:
          - as_declared: {arguments: {key: [population]}}
        columns:
          - {name: population, data_type: varchar}
          - {name: title, data_type: varchar}
          - {name: source, data_type: varchar}
          - {name: standard_population, data_type: varchar}
          - {name: life_table, data_type: varchar}
          - {name: life_expectancy_at, data_type: 'integer[]'}
          - {name: is_synthetic, data_type: boolean}
          - {name: has_all_deaths, data_type: boolean}
          - {name: pool_years, data_type: integer}
          - {name: compare_with, data_type: varchar}
          - {name: terms_of_use, data_type: varchar}
          - {name: redistribute, data_type: varchar}
          - {name: dataset, data_type: varchar}
          - {name: parent, data_type: varchar}
      - name: strata
        description: One row a stratum, in order.
        data_tests:
          - as_declared: {arguments: {key: [population, stratum]}}
        columns:
          - {name: population, data_type: varchar}
          - {name: stratum, data_type: varchar}
          - {name: position, data_type: integer}
          - {name: is_ranked, data_type: boolean}
          - {name: label, data_type: varchar}
      - name: stratum_members
        description: One row a stratum of a grouping's parent, with the stratum that it is summed to.
        data_tests:
          - as_declared: {arguments: {key: [population, member]}}
        columns:
          - {name: population, data_type: varchar}
          - {name: stratum, data_type: varchar}
          - {name: parent, data_type: varchar}
          - {name: member, data_type: varchar}
      - name: boundaries
        description: One row a stratum or population that has an outline.
        data_tests:
          - as_declared: {arguments: {key: [population, stratum]}}
        columns:
          - {name: population, data_type: varchar}
          - {name: stratum, data_type: varchar}
          - {name: geometry, data_type: varchar}
      - name: schemes
        description: One row a scheme of a population.
        data_tests:
          - as_declared: {arguments: {key: [population, scheme]}}
        columns:
          - {name: population, data_type: varchar}
          - {name: scheme, data_type: varchar}
          - {name: position, data_type: integer}
          - {name: rest_cause, data_type: varchar}
          - {name: takes_rest, data_type: boolean}
          - {name: is_built_in, data_type: boolean}
      - name: scheme_ranges
        description: One row a part of an ICD range, in a scheme that the seed lacks.
        data_tests:
          - as_declared: {arguments: {key: [population, scheme, icd_revision, first_code, cause, sex, age_from]}}
        columns:
          - {name: population, data_type: varchar}
          - {name: scheme, data_type: varchar}
          - {name: cause, data_type: varchar}
          - {name: icd_revision, data_type: integer}
          - {name: first_code, data_type: varchar}
          - {name: last_code, data_type: varchar}
          - {name: age_from, data_type: integer}
          - {name: age_to, data_type: integer}
          - {name: share, data_type: double}
          - {name: sex, data_type: varchar}
      - name: scheme_labels
        description: One row a part of a label, in a dataset's own scheme.
        data_tests:
          - as_declared: {arguments: {key: [population, scheme, code, cause, sex, age_from]}}
        columns:
          - {name: population, data_type: varchar}
          - {name: scheme, data_type: varchar}
          - {name: code, data_type: varchar}
          - {name: cause, data_type: varchar}
          - {name: age_from, data_type: integer}
          - {name: age_to, data_type: integer}
          - {name: share, data_type: double}
          - {name: sex, data_type: varchar}
      - name: cause_labels
        description: One row a cause of a scheme, as people say it.
        data_tests:
          - as_declared: {arguments: {key: [population, scheme, cause]}}
        columns:
          - {name: population, data_type: varchar}
          - {name: scheme, data_type: varchar}
          - {name: cause, data_type: varchar}
          - {name: label, data_type: varchar}
      - name: comparability
        description: One row a comparability ratio.
        data_tests:
          - as_declared: {arguments: {key: [population, scheme, cause, year, sex, age_from]}}
        columns:
          - {name: population, data_type: varchar}
          - {name: scheme, data_type: varchar}
          - {name: cause, data_type: varchar}
          - {name: year, data_type: integer}
          - {name: sex, data_type: varchar}
          - {name: age_from, data_type: integer}
          - {name: age_to, data_type: integer}
          - {name: ratio, data_type: double}
      - name: standard_weights
        description: One row a band of a dataset's own standard population.
        data_tests:
          - as_declared: {arguments: {key: [population, sex, age_from]}}
        columns:
          - {name: population, data_type: varchar}
          - {name: sex, data_type: varchar}
          - {name: age_from, data_type: integer}
          - {name: age_to, data_type: integer}
          - {name: weight, data_type: double}
      - name: age_ranges
        description: One row an age range that rates or analyses use.
        data_tests:
          - as_declared: {arguments: {key: [population, ages]}}
        columns:
          - {name: population, data_type: varchar}
          - {name: ages, data_type: varchar}
          - {name: age_from, data_type: integer}
          - {name: age_to, data_type: integer}
          - {name: is_published, data_type: boolean}
      - name: coding_changes
        description: One row a year in which a coding regime starts.
        data_tests:
          - as_declared: {arguments: {key: [population, year]}}
        columns:
          - {name: population, data_type: varchar}
          - {name: year, data_type: integer}
      - name: analyses
        description: One row an analysis, with its checked settings as JSON.
        data_tests:
          - as_declared: {arguments: {key: [population, analysis]}}
        columns:
          - {name: population, data_type: varchar}
          - {name: analysis, data_type: varchar}
          - {name: method, data_type: varchar}
          - {name: scheme, data_type: varchar}
          - {name: first_year, data_type: integer}
          - {name: last_year, data_type: integer}
          - {name: ages, data_type: varchar}
          - {name: age_from, data_type: integer}
          - {name: age_to, data_type: integer}
          - {name: life_table, data_type: varchar}
          - {name: life_expectancy_at, data_type: 'integer[]'}
          - {name: is_default, data_type: boolean}
          - {name: settings, data_type: varchar}
      - name: problems
        description: One row a warning from reading and checking.
        data_tests: [as_declared]
        columns:
          - {name: population, data_type: varchar}
          - {name: severity, data_type: varchar}
          - {name: problem, data_type: varchar}
          - {name: message, data_type: varchar}
          - {name: deaths_affected, data_type: double}
          - {name: remedy, data_type: varchar}
          - {name: file, data_type: varchar}
          - {name: line, data_type: bigint}
          - {name: first_year, data_type: integer}
          - {name: last_year, data_type: integer}
          - {name: stratum, data_type: varchar}
          - {name: sex, data_type: varchar}
          - {name: cause, data_type: varchar}
          - {name: ages, data_type: varchar}
          - {name: analysis, data_type: varchar}
          - {name: dataset, data_type: varchar}
      - name: problem_scopes
        description: >
          One row a block of cells that a warning concerns, and that the user has not accepted.
          A null stands for all.
        data_tests: [as_declared]
        columns:
          - {name: population, data_type: varchar}
          - {name: problem, data_type: varchar}
          - {name: first_year, data_type: integer}
          - {name: last_year, data_type: integer}
          - {name: stratum, data_type: varchar}
          - {name: sex, data_type: varchar}
          - {name: age_from, data_type: integer}
          - {name: age_to, data_type: integer}
          - {name: scheme, data_type: varchar}
          - {name: cause, data_type: varchar}
          - {name: is_total_right, data_type: boolean}
      - name: files
        description: One row a file that was read.
        data_tests:
          - as_declared: {arguments: {key: [file]}}
        columns:
          - {name: file, data_type: varchar}
          - {name: sha256, data_type: varchar}
          - {name: bytes, data_type: bigint}
          - {name: version, data_type: varchar}
      - name: dataset_settings
        description: One row a setting that dataset.yml gives. It has the published model's columns.
      - name: table_keys
        description: One row a published table. It has the published model's columns.
      - name: members
        description: One row a sound, chosen and distinct row of a file of members. `life` numbers its id.
        data_tests:
          - as_declared
        columns:
          - {name: population, data_type: varchar}
          - {name: life, data_type: integer}
          - {name: sex, data_type: varchar}
          - {name: stratum, data_type: varchar}
          - {name: birth_date, data_type: date}
          - {name: entry_date, data_type: date}
          - {name: exit_date, data_type: date}
          - {name: death_date, data_type: date}
          - {name: amount, data_type: double}
          - {name: icd_revision, data_type: integer}
          - {name: code, data_type: varchar}
      - name: studies
        description: One row a population of members, with its study and the rows that were set aside.
        data_tests:
          - as_declared: {arguments: {key: [population]}}
        columns:
          - {name: population, data_type: varchar}
          - {name: first_day, data_type: date}
          - {name: last_day, data_type: date}
          - {name: amount_bands, data_type: 'double[]'}
          - {name: repeated, data_type: bigint}
          - {name: not_chosen, data_type: bigint}
          - {name: faulty, data_type: bigint}
      - name: base_tables
        description: One row a table of dataset.yml, with the years wanted and the forecast that it is, or improves by.
        data_tests:
          - as_declared: {arguments: {key: [population, base_table]}}
        columns:
          - {name: population, data_type: varchar}
          - {name: base_table, data_type: varchar}
          - {name: position, data_type: integer}
          - {name: first_year, data_type: integer}
          - {name: last_year, data_type: integer}
          - {name: forecast_population, data_type: varchar}
          - {name: forecast_analysis, data_type: varchar}
          - {name: is_forecast, data_type: boolean}
      - name: base_table_values
        description: One row a value of a table or of its scale of improvement, with the other null.
        data_tests:
          - as_declared
        columns:
          - {name: population, data_type: varchar}
          - {name: base_table, data_type: varchar}
          - {name: sex, data_type: varchar}
          - {name: age, data_type: integer}
          - {name: year, data_type: integer}
          - {name: death_probability, data_type: double}
          - {name: improvement, data_type: double}
