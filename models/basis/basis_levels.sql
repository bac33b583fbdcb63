select * exclude (errors) from {{ fitted('basis', 'band_levels') }}
