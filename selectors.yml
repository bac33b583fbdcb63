selectors:
  - name: publish
    description: >
      What `decrement build` runs. It leaves out the unit tests, which are the same for any data, and
      the tests of keys and numbers, whose queries publishing runs in a fraction of dbt's time.
    definition:
      union:
        - fqn: "*"
        - exclude:
            - resource_type: unit_test
            - test_name: unique_and_finite
