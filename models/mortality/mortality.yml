models:
  - name: populations
    description: One row a population that was built.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - name: title
        data_type: varchar
        description: Its title, from dataset.yml.
      - name: source
        data_type: varchar
        description: Where its data is from, from dataset.yml.
      - name: first_year
        data_type: integer
        description: The first year kept.
      - name: last_year
        data_type: integer
        description: The last year kept.
      - name: ages
        data_type: varchar
        description: The ages kept, such as `0+`.
      - name: standard_population
        data_type: varchar
        description: The built-in standard, or the file, behind its standardised rates.
      - name: life_table
        data_type: varchar
        description: >
          `chiang` or `constant_force`.
      - name: life_expectancy_at
        data_type: integer[]
        description: The ages at which life expectancy is decomposed and projected.
      - name: is_synthetic
        data_type: boolean
        description: True for made-up data, such as the demo.
      - name: has_all_deaths
        data_type: boolean
        description: False where the causes show it to be an extract, which gets no life table.
      - name: terms_of_use
        data_type: varchar
        description: The publishers' conditions on using and passing on these figures, if known.
      - {name: parent, data_type: varchar, description: '{{ doc("parent") }}'}
      - name: dataset
        data_type: varchar
        description: The name of the folder that it was read from.

  - name: strata
    description: One row a stratum of a population that has strata.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, stratum]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - name: position
        data_type: integer
        description: 1 for the worst-off, and upwards. Strata with no rank come last, by name.
      - name: is_ranked
        data_type: boolean
        description: >
          False where the strata have no order, and for people of unknown stratum. Gaps and slopes
          use only the ranked ones.
      - name: label
        data_type: varchar
        description: Its name for readers, from the lookup. Without one, the stratum itself.

  - name: causes
    description: One row a cause that has deaths in a population.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, scheme, cause]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: scheme, data_type: varchar, description: '{{ doc("scheme") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - name: scheme_position
        data_type: integer
        description: >
          The order of the population's schemes. 1 is its main scheme, and `total` is last.
      - name: deaths
        data_type: double
        description: Its deaths in all the years and ages kept.
      - name: is_residual
        data_type: boolean
        description: >
          True for the scheme's rest, and for a cause named as one, such as `other_cancers`. These
          are not ranked among the leading causes.
      - name: label
        data_type: varchar
        description: The cause as people say it, such as `Lung cancer`.

  - name: coding_changes
    description: One row a year in which a new coding regime starts.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, year]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}

  - name: exposures
    description: One row a stratum, sex, year and age band. It holds no subtotals.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, stratum, sex, year, age_from]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - name: exposure
        data_type: double
        description: Central exposure, in person-years.
      - name: initial_exposure
        data_type: double
        description: Central exposure plus half of all deaths.

  - name: mortality
    description: >
      One row a cause in a stratum, sex, year and age band, with rows for no deaths too. It holds no
      subtotals, so deaths can be summed within one scheme.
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
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - name: deaths
        data_type: double
        description: >
          Deaths, with those of unknown age, sex or stratum shared out, and after any
          `redistribute` or `comparability`.
      - name: exposure
        data_type: double
        description: Central exposure, in person-years. It repeats for each cause.
      - name: rate
        data_type: double
        description: Deaths over exposure. Null where there is no exposure.

  - name: code_mappings
    description: One row a code in a scheme, with the cause that takes most of it.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, scheme, icd_revision, code]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: scheme, data_type: varchar, description: '{{ doc("scheme") }}'}
      - name: icd_revision
        data_type: integer
        description: 7 to 11. Null where the files give none.
      - name: code
        data_type: varchar
        description: The ICD code, range or label. Null where the files have no causes.
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - name: deaths
        data_type: double
        description: All its deaths in the years and ages kept, as coded.
      - name: matched_by
        data_type: varchar
        description: >
          `range` or `label` where a cause holds it. It went to the scheme's rest if `rest` (it is
          in no cause) or `split` (it spans several).

  - name: code_parts
    description: >
      One row a part of a code in a scheme. A code has several where the scheme has sexes, ages or shares.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, scheme, icd_revision, code, cause, sex, age_from]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: scheme, data_type: varchar, description: '{{ doc("scheme") }}'}
      - name: icd_revision
        data_type: integer
        description: As in `code_mappings`.
      - name: code
        data_type: varchar
        description: As in `code_mappings`.
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - name: age_from
        data_type: integer
        description: The first age at which the cause takes this share.
      - name: age_to
        data_type: integer
        description: The last such age, inclusive. Null where there is no limit.
      - name: share
        data_type: double
        description: The fraction of the code's deaths at these ages that the cause takes.
      - name: deaths
        data_type: double
        description: The deaths that it takes in the years and ages kept, as coded.
      - name: matched_by
        data_type: varchar
        description: As in `code_mappings`.
      - name: sex
        data_type: varchar
        description: The sex whose deaths the cause takes, or `all` where the scheme treats both alike.

  - name: moved_deaths
    description: >
      One row a cause and year, in each scheme that `redistribute` or `comparability` changes. The
      moves of a scheme and year add up to 0.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, scheme, cause, year]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: scheme, data_type: varchar, description: '{{ doc("scheme") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - name: deaths_as_coded
        data_type: double
        description: The deaths that the files give the cause.
      - name: by_redistribution
        data_type: double
        description: The ill-defined deaths that it gains, less those that it loses.
      - name: by_comparability
        data_type: double
        description: What it then gains by comparability ratios. A loss is negative.
      - name: deaths
        data_type: double
        description: The sum of the three, as in `mortality`.

  - name: death_cells
    description: One row a cell of the deaths files, summed over codes.

  - name: exposure_parts
    description: One row a count that makes up a year's exposure.

  - name: band_of_age
    description: One row a single age, with the common band that it falls in.

  - name: banded_exposures
    description: One row a common band whose exposure is known in a year.

  - name: usable_cells
    description: One row a common band whose deaths and exposure are both known in a year.

  - name: kept_cells
    description: One row a cell of the grid that the warehouse keeps.

  - name: unplaced_deaths
    description: One row a count of one code whose age, sex or stratum is unknown.
  - name: deaths_by_code
    description: One row a count of one code on the common bands. Rows with the same keys add up.
