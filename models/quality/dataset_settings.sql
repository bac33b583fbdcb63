select * from {{ source('raw', 'dataset_settings') }}
