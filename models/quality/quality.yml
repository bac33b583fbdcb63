models:
  - name: data_quality
    description: One row a thing to know about a population's data or results, with its remedy.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, number]}
    data_tests: [unique_and_finite]
    columns:
      - name: population
        data_type: varchar
        description: >
          The population, which may have been left out. For a whole dataset of several
          populations, it is the folder's name.
      - name: number
        data_type: integer
        description: >
          The order within the population, from warnings that affect most deaths to notes.
      - name: severity
        data_type: varchar
        description: >
          `warning` where a result may mislead, or `note`. Errors stop the build, and so are never
          here.
      - name: problem
        data_type: varchar
        description: A short name for the kind of problem.
      - name: analysis
        data_type: varchar
        description: The analysis that it concerns, if any.
      - name: message
        data_type: varchar
        description: What was found, and what was done about it.
      - name: deaths_affected
        data_type: double
        description: The deaths that it concerns, where they can be counted.
      - name: remedy
        data_type: varchar
        description: What to do about it.
      - name: file
        data_type: varchar
        description: The input file, if it concerns one.
      - name: line
        data_type: bigint
        description: The line of that file.
      - name: first_year
        data_type: integer
        description: >
          The first year that it concerns. Null if it concerns no particular years.
      - name: last_year
        data_type: integer
        description: The last such year.
      - name: stratum
        data_type: varchar
        description: The one stratum that it concerns. Null if it concerns several, or all.
      - name: sex
        data_type: varchar
        description: The one sex that it concerns. Null for both.
      - name: cause
        data_type: varchar
        description: >
          The one cause that it concerns, as a scheme names it or as the files give it. Null if it
          concerns several, or all.
      - name: ages
        data_type: varchar
        description: The ages that it concerns, such as `70-74` or `85+`. Null for all.
      - name: dataset
        data_type: varchar
        description: >
          The name of the folder that it arose in. Null if it is about no dataset.

  - name: doubted_cells
    description: >
      One row a cell of `mortality` that a warning puts in doubt, or that has deaths guessed from
      hidden counts. The figures that rest on it follow this table in their `is_reliable`.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, stratum, sex, year, age_from, scheme, cause]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - {name: scheme, data_type: varchar, description: '{{ doc("scheme") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - name: problem
        data_type: varchar
        description: >
          The kind of warning, as in `data_quality`. Of several, the first by name. Null if the cell
          only has guesses.
      - name: guessed_deaths
        data_type: double
        description: >
          The deaths in the cell that are estimates of suppressed or blank counts.

  - name: doubted_series
    description: >
      One row a year of a series that an analysis, or its reference, was fitted to and that is in
      doubt. Do not rely on that analysis's results for the series.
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
      - name: problem
        data_type: varchar
        description: >
          The kind of warning, or `estimated_counts` where over a fifth of the deaths are guessed.

  - name: doubted_periods
    description: One row a cause, period, stratum and sex, pooled or not, that has a doubted cell.

  - name: fit_diagnostics
    description: One row a fit, whether or not it succeeded.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, cause, age_from, variant]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - name: age_from
        data_type: integer
        description: The first age of the band, for a method that fits each age alone.
      - name: variant
        data_type: varchar
        description: Which fit, for a method that has several.
      - name: status
        data_type: varchar
        description: >
          `converged`, or why not. Methods, in the manual, lists the others.
      - name: deviance
        data_type: double
        description: The residual deviance.
      - name: iterations
        data_type: integer
        description: The steps that the fit took.

  - name: build_info
    description: One row an input file of the build.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [file]}
    data_tests: [unique_and_finite]
    columns:
      - name: file
        data_type: varchar
        description: Its path, from the folder that holds the dataset.
      - name: sha256
        data_type: varchar
        description: The SHA-256 hash of its content.
      - name: bytes
        data_type: bigint
        description: Its size.
      - name: version
        data_type: varchar
        description: The version of Decrement that built the warehouse.
      - name: format_version
        data_type: integer
        description: The version of the warehouse's format.

  - name: coverage_problems
    description: One row a way in which the meeting of deaths and exposures changed the data.

  - name: mapping_problems
    description: One row a way in which deaths went to another cause than their code's.

  - name: rate_problems
    description: One row a way in which a population's rates or life tables are limited.
