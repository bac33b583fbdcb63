select * from {{ fitted('cause_shock', 'shock_frontiers') }}
anti join {{ ref('extracts') }} using (population)
