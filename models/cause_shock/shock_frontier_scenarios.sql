select * from {{ fitted('cause_shock', 'shock_frontier_scenarios') }}
anti join {{ ref('extracts') }} using (population)
