models:
  - name: shock_coefficients
    description: >
      One row a cause, age band and stratum of the multinomial logit. The log odds of dying of the
      cause, against surviving, are level + slope·t + curvature·t², where t is 1 in the first year
      fitted.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, cause, age_from]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - name: status
        data_type: varchar
        description: >
          `estimated`; or `no_deaths` or `too_few_deaths`, where the coefficients are null.
      - name: level
        data_type: double
        description: The log odds at t = 0.
      - name: slope
        data_type: double
        description: The coefficient of t. Null where the cause has one year.
      - name: curvature
        data_type: double
        description: The coefficient of t². Null where the cause has under three years.
      - name: level_se
        data_type: double
        description: The standard error of `level`.
      - name: slope_se
        data_type: double
        description: The standard error of `slope`.
      - name: curvature_se
        data_type: double
        description: The standard error of `curvature`.

  - name: shock_effects
    description: >
      One row a Wald test that an effect of the multinomial logit is 0 for every cause. The effects
      of sex have the sex `all`.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, sex, effect]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - name: effect
        data_type: varchar
        description: >
          `sex`, `age`, `stratum`, `year` or `year_squared`, or several joined by `*`.
      - name: degrees_of_freedom
        data_type: integer
        description: The coefficients tested, which are those that the data can give.
      - name: chi_square
        data_type: double
        description: The Wald statistic.
      - name: p_value
        data_type: double
        description: The chance of a larger statistic, with no allowance for overdispersion.

  - name: shock_probabilities
    description: >
      One row a cause, age band and year of the multinomial logit, before any shock. The chance of
      surviving the year is 1 less the sum over causes.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, year, age_from, cause]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: age_from, data_type: integer, description: '{{ doc("age_from") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - {name: age_to, data_type: integer, description: '{{ doc("age_to") }}'}
      - name: probability
        data_type: double
        description: The fitted chance of dying of the cause within a year. Null with no exposure.
      - name: observed_probability
        data_type: double
        description: Deaths over initial exposure.

  - name: shock_life_expectancies
    description: One row a period life expectancy, as fitted or under a shock to causes of death.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, stratum, sex, scenario, year, at_age]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: stratum, data_type: varchar, description: '{{ doc("stratum") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - name: scenario
        data_type: varchar
        description: >
          `fitted`, `eliminate_<cause>`, or a name from dataset.yml.
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: at_age, data_type: integer, description: '{{ doc("at_age") }}'}
      - name: life_expectancy
        data_type: double
        description: In years. Null where almost nobody is left to die in the open band.
      - {name: up_to_age, data_type: integer, description: '{{ doc("up_to_age") }}'}
      - name: gain
        data_type: double
        description: The years added to the fitted life expectancy.

  - name: shock_gaps
    description: One row a scenario, year and age in which every stratum has a life expectancy.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, sex, scenario, year, at_age]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - name: scenario
        data_type: varchar
        description: >
          `fitted`, `eliminate_<cause>`, or a name from dataset.yml.
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - {name: at_age, data_type: integer, description: '{{ doc("at_age") }}'}
      - name: average_life_expectancy
        data_type: double
        description: '{{ doc("average_life_expectancy") }}'
      - {name: gap, data_type: double, description: '{{ doc("stratum_gap") }}'}
      - {name: up_to_age, data_type: integer, description: '{{ doc("up_to_age") }}'}
      - name: average_gain
        data_type: double
        description: The years added to the fitted `average_life_expectancy`.
      - name: gap_change
        data_type: double
        description: The years added to the fitted `gap`. Negative where the shock narrows it.

  - name: shock_frontiers
    description: >
      One row a point on a Pareto front, where no shock within the floor and budget gives both a
      higher average life expectancy and a smaller gap.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, sex, frontier, at_age, point]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: frontier, data_type: varchar, description: '{{ doc("frontier") }}'}
      - {name: at_age, data_type: integer, description: '{{ doc("at_age") }}'}
      - {name: point, data_type: integer, description: '{{ doc("frontier_point") }}'}
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - name: average_life_expectancy
        data_type: double
        description: '{{ doc("average_life_expectancy") }}'
      - {name: gap, data_type: double, description: '{{ doc("stratum_gap") }}'}
      - name: is_knee
        data_type: boolean
        description: >
          True for the point farthest from the chord between the ends, with both axes scaled to the
          front.

  - name: shock_frontier_shocks
    description: One row a cause at a point of shock_frontiers.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, sex, frontier, at_age, point, cause]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: frontier, data_type: varchar, description: '{{ doc("frontier") }}'}
      - {name: at_age, data_type: integer, description: '{{ doc("at_age") }}'}
      - {name: point, data_type: integer, description: '{{ doc("frontier_point") }}'}
      - {name: cause, data_type: varchar, description: '{{ doc("cause") }}'}
      - name: shock
        data_type: double
        description: What the cause's odds are multiplied by. 1 leaves it alone.

  - name: shock_frontier_scenarios
    description: One row a scenario, placed against a front of shock_frontiers.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [population, analysis, sex, frontier, at_age, scenario]}
    data_tests: [unique_and_finite]
    columns:
      - {name: population, data_type: varchar, description: '{{ doc("population") }}'}
      - {name: analysis, data_type: varchar, description: '{{ doc("analysis") }}'}
      - {name: sex, data_type: varchar, description: '{{ doc("sex") }}'}
      - {name: frontier, data_type: varchar, description: '{{ doc("frontier") }}'}
      - {name: at_age, data_type: integer, description: '{{ doc("at_age") }}'}
      - name: scenario
        data_type: varchar
        description: >
          `fitted`, or a name from dataset.yml.
      - {name: year, data_type: integer, description: '{{ doc("year") }}'}
      - name: average_life_expectancy
        data_type: double
        description: '{{ doc("average_life_expectancy") }}'
      - {name: gap, data_type: double, description: '{{ doc("stratum_gap") }}'}
      - name: is_feasible
        data_type: boolean
        description: >
          True where the shock is within the floor and budget, and the same for every age and
          stratum. Only other shocks can lie beyond the front.
      - name: life_expectancy_shortfall
        data_type: double
        description: >
          The years that the front adds to the average with no larger gap. 0 on the front, negative
          beyond it, and null where it has no gap so small.
      - name: excess_gap
        data_type: double
        description: >
          The years that the front takes off the gap with no lower average. 0 on the front, negative
          beyond it, and null where it has no average so high.

  - name: cause_shock_fits
    description: One row an analysis. Its tables are in the schema of this name.

  - name: shock_life_tables
    description: One row a band of the ibis life table of a shock.
