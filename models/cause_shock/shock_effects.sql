select * from {{ fitted('cause_shock', 'shock_effects') }}
