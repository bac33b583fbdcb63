name: decrement
profile: decrement
require-dbt-version: ">=1.11.0"

test-paths: [tests/dbt]

flags:
  send_anonymous_usage_stats: false
  require_generic_test_arguments_property: true

on-run-start: "{{ load_datasets() }}"
on-run-end: "{{ publish(results) }}"

models:
  decrement:
    +materialized: in_place
