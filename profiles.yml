decrement:
  target: build
  outputs:
    build:
      type: duckdb
      # A private database: one open client would lock the published file against dbt.
      path: "{{ env_var('DECREMENT_WAREHOUSE', '') or 'warehouse' }}/.build/build.duckdb"
      # Models run side by side, each on one thread. A sum split between threads is added in a
      # different order each time, and the same input must give the same tables.
      threads: 4
      # Nobody else reads this database, and a failed build publishes nothing.
      disable_transactions: true
      config_options:
        threads: 1
        # It would hold in memory the steps that a model marks `not materialized`.
        disabled_optimizers: common_subplan
        # Beyond this, DuckDB spills to disk.
        memory_limit: "{{ env_var('DECREMENT_MEMORY', '') or '2GB' }}"
      plugins:
        - module: decrement.building.dbt_plugin
