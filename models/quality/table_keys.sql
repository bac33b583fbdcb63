select * from {{ source('raw', 'table_keys') }}
