select * from {{ fitted('lee_carter', 'lee_carter_trends') }}
