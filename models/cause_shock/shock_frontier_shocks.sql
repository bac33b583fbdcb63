select * from {{ fitted('cause_shock', 'shock_frontier_shocks') }}
anti join {{ ref('extracts') }} using (population)
