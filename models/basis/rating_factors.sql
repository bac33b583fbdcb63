select * from {{ fitted('basis', 'rating_factors') }}
