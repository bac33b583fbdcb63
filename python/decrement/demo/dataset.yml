title: Synthetic demo country, 1985-2022
source: Synthetic data from Decrement's generator. It describes no real population.
synthetic: true
deaths:
  - path: deaths.csv
exposures:
  - path: exposures.csv
    kind: mid_year
strata: [Q1, Q2, Q3, Q4, Q5]  # from most to least deprived
schemes: [chapters, broad]
age_ranges: ["0+", "50-84"]
life_expectancy_at: [0, 25, 65]
analyses:
  slowdown:
    method: trend_break
    scheme: broad
    years: [2001, 2019]  # ICD-10, before Covid-19
    project_to: 2035
    draws: 1000  # for a quick first build; the default is 5,000
    steady: true  # a child's rare cause has no trend of its own
    scenarios:
      extra_1pct: {extra_improvement: 0.01}
  outlook: {method: forecast, scheme: broad}
  projection:
    method: lee_carter
    scheme: broad
    years: [2011, 2022]  # since the slowdown
    ages: "50+"
    exclude_years: [2020, 2021, 2022]  # Covid-19
    project_to: 2045
  trend: {method: joinpoint, scheme: broad, years: [2001, 2019]}
  pandemic: {method: excess_deaths, scheme: broad}
  cohorts:
    method: period_cohort
    scheme: broad
    years: [1985, 2019]
    ages: "30-89"
    periods: [1985, 2001, 2011, 2019]
  policy:
    method: cause_shock
    scheme: broad
    years: [2001, 2019]
    ages: "25+"
    scenarios:
      chronic_25: {shocks: {circulatory: 0.75, neoplasms: 0.75, respiratory: 0.75}}
    frontiers:
      budget_75: {year: 2019, floor: 0.75, budget: 0.75}
