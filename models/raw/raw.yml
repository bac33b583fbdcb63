sources:
  - name: raw
    # As a package, this project shares a database with a user who may have a `raw` of their own.
    schema: decrement_raw
    description: >
      What the readers found in the dataset folders. The on-run-start hook loads it, with the checks
      of `decrement check`.
    tables:
      - name: deaths
        description: One row a count of deaths, typed.
      - name: exposures
        description: One row an exposure, typed, with its kind, file and line.
      - name: absent_rows
        description: One row a population, with what an absent row of deaths means in it.
      - name: code_ranges
        description: One row an ICD range that a code stands for.
      - name: populations
        description: One row a population, with its settings.
      - name: strata
        description: One row a stratum, in order.
      - name: schemes
        description: One row a scheme of a population.
      - name: scheme_ranges
        description: One row a part of an ICD range, in a scheme that the seed lacks.
      - name: scheme_labels
        description: One row a part of a label, in a dataset's own scheme.
      - name: cause_labels
        description: One row a cause of a scheme, as people say it.
      - name: comparability
        description: One row a comparability ratio.
      - name: standard_weights
        description: One row a band of a dataset's own standard population.
      - name: age_ranges
        description: One row an age range that rates or analyses use.
      - name: coding_changes
        description: One row a year in which a coding regime starts.
      - name: analyses
        description: One row an analysis, with its checked settings as JSON.
      - name: problems
        description: One row a warning from reading and checking.
      - name: files
        description: One row a file that was read.
