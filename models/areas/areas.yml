models:
  - name: stratum_members
    description: One row a stratum of a grouping's parent, with the stratum that it is summed to.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, stratum, member]}
    data_tests: [unique_and_finite]
    columns:
      - name: population
        data_type: varchar
        description: The grouping, such as `districts by region`.
      - {name: stratum, data_type: varchar, description: One of the grouping's strata.}
      - {name: member, data_type: varchar, description: One of the strata of its parent.}

  - name: boundaries
    description: One row an area that has an outline in the dataset's `boundaries`.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, stratum]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - name: geometry
        data_type: varchar
        description: A GeoJSON MultiPolygon, in longitude and latitude.

  - name: standings
    description: >
      One row the place of a stratum or a population among its peers, for a cause and age range in
      the latest period. A stratum's peers are its population's strata. A population's, whose
      stratum is `all`, are the populations of its dataset, less groupings.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, stratum, sex, first_year, last_year, scheme, cause, ages]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: first_year, data_type: integer, description: '{{ doc("first_year") }}'}
      - {name: last_year, data_type: integer, description: '{{ doc("last_year") }}'}
      - {name: scheme, data_type: varchar, description: '{{ doc("scheme") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: ages, data_type: varchar, description: '{{ doc("ages") }}'}
      - name: position
        data_type: integer
        description: 1 for the highest standardised rate. Equal rates share the higher place.
      - name: position_lower
        data_type: integer
        description: The lower limit of the 95% interval of the position.
      - name: position_upper
        data_type: integer
        description: The upper limit of the 95% interval of the position.
      - name: peers
        data_type: integer
        description: How many are ranked, itself included.
      - name: z_score
        data_type: double
        description: >
          How far its mortality ratio is from that of all the peers together, in standard errors
          that allow for the ordinary spread between them. Peers whose counts are under a warning
          are left out of both. Null where no death is expected, or all are under one.
      - name: is_outlier
        data_type: boolean
        description: True where the z-score is beyond 3.09 either way, the 99.8% limits.
      - name: rate_per_100k
        data_type: double
        description: The standardised rate that is ranked, on the age bands that the peers share.
      - name: ci_lower
        data_type: double
        description: The lower limit of the rate's 95% interval. Null for a cause that it never had.
      - name: ci_upper
        data_type: double
        description: The upper limit of the rate's 95% interval. Null for a cause that it never had.
      - {name: deaths, data_type: double, description: The deaths in the whole period.}
      - name: expected_deaths
        data_type: double
        description: Those that it would have at the rates of all the peers, by sex and age.
      - name: variance_between
        data_type: double
        description: >
          The ordinary spread between the peers, beyond chance: the variance of the square root of
          deaths over expected deaths.
      - name: is_reliable
        data_type: boolean
        description: That of its standardised rate in `indicators`.

  - name: peer_rates
    description: One row a peer in a ranking, with its rate and expected deaths.

  - name: position_limits
    description: One row a peer in a ranking, with the limits of its position.
