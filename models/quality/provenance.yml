models:
  - name: dataset_settings
    description: One row a setting that a dataset's `dataset.yml` gives. Defaults have no row.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [dataset, setting]}
    data_tests: [unique_and_finite]
    columns:
      - {name: dataset, data_type: varchar, description: The name of the dataset's folder.}
      - name: setting
        data_type: varchar
        description: Its keys, joined by dots, as in `analyses.outlook.project_to`.
      - name: value
        data_type: varchar
        description: Its value. That of `where` or `labels` is a hash, since it may name a person.

  - name: table_keys
    description: One row a published table.
    config:
      access: public
      contract: {enforced: true}
      meta: {key: [table_name]}
    data_tests: [unique_and_finite]
    columns:
      - {name: table_name, data_type: varchar, description: The table's name.}
      - name: key_columns
        data_type: varchar[]
        description: The columns that pick out one of its rows.
