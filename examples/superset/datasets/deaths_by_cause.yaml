table_name: deaths_by_cause
description: Deaths by cause, with no subtotals. Rates are for one population at a time.
offset: 0
schema: decrement.main
filter_select_enabled: true
normalize_columns: false
always_filter_main_dttm: false
uuid: a44da58b-6b86-4eb6-bdf0-3b9cdd463335
metrics:
- metric_name: crude_rate
  verbose_name: Crude rate per 100,000
  expression: crude_rate_per_100k(deaths, cell)
  description: Deaths over person-years.
  d3format: ',.1f'
- metric_name: standardised_rate
  verbose_name: Standardised rate per 100,000
  expression: standardised_rate_per_100k(deaths, cell)
  description: Weighted to the population's standard, over the chosen ages.
  d3format: ',.1f'
- metric_name: total_deaths
  verbose_name: Deaths
  expression: sum(deaths)
  description: Deaths in the chosen rows.
  d3format: ',.0f'
- metric_name: age_position
  expression: min(age_from)
  description: Sorts age_label.
  d3format: d
- metric_name: cause_position
  expression: min(cause_order)
  description: Sorts cause_label.
  d3format: d
- metric_name: stratum_position
  expression: min(stratum_order)
  description: Sorts stratum.
  d3format: d
columns:
- column_name: population
  is_dttm: false
  is_active: true
  type: VARCHAR
  groupby: true
  filterable: true
  description: 'The population: the name of its dataset folder, or a value of its `population` column.'
- column_name: population_label
  is_dttm: false
  is_active: true
  type: VARCHAR
  groupby: true
  filterable: true
  description: The population's title.
- column_name: stratum
  is_dttm: false
  is_active: true
  type: VARCHAR
  groupby: true
  filterable: true
  description: The stratum, such as a deprivation quintile. `all` only where there are none.
- column_name: stratum_order
  is_dttm: false
  is_active: true
  type: INTEGER
  groupby: true
  filterable: true
  description: Sort `stratum` by this. 1 is the worst-off, where the strata are ranked.
- column_name: sex
  is_dttm: false
  is_active: true
  type: VARCHAR
  groupby: true
  filterable: true
  description: '`female` or `male`. `all` only where the data is not split by sex.'
- column_name: year
  is_dttm: false
  is_active: true
  type: INTEGER
  groupby: true
  filterable: true
  description: The calendar year.
- column_name: age_from
  is_dttm: false
  is_active: true
  type: INTEGER
  groupby: true
  filterable: true
  description: The first age of the band.
- column_name: age_to
  is_dttm: false
  is_active: true
  type: INTEGER
  groupby: true
  filterable: true
  description: The last age of the band, inclusive. Null in the open band.
- column_name: age_label
  is_dttm: false
  is_active: true
  type: VARCHAR
  groupby: true
  filterable: true
  description: The band as text, such as `5-9` or `90+`. Sort it by `age_from`.
- column_name: cause
  is_dttm: false
  is_active: true
  type: VARCHAR
  groupby: true
  filterable: true
  description: The cause, as other tables name it. `all` only where the data has no causes.
- column_name: cause_label
  is_dttm: false
  is_active: true
  type: VARCHAR
  groupby: true
  filterable: true
  description: The cause as people say it, such as `Lung cancer`.
- column_name: cause_order
  is_dttm: false
  is_active: true
  type: INTEGER
  groupby: true
  filterable: true
  description: Sort `cause_label` by this. Causes with the most deaths in the warehouse come first, and
    those such as `Other causes` last.
- column_name: deaths
  is_dttm: false
  is_active: true
  type: FLOAT
  groupby: true
  filterable: true
  description: Deaths from the cause, as in `mortality`.
- column_name: cell
  is_dttm: false
  is_active: true
  type: VARCHAR
  groupby: true
  filterable: true
  description: For `standardised_rate_per_100k(deaths, cell)` and `crude_rate_per_100k(deaths, cell)`.
    Its form may change.
- column_name: is_reliable
  is_dttm: false
  is_active: true
  type: BOOLEAN
  groupby: true
  filterable: true
  description: False where the count is in doubt, or much of it is guessed.
- column_name: parent
  is_dttm: false
  is_active: true
  type: VARCHAR
  groupby: true
  filterable: true
  description: For a grouping, the population whose deaths it holds again.
version: 1.0.0
database_uuid: f7ed10b9-f184-4880-8e48-856902738c13
