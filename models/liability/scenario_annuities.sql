select * from {{ fitted('liability', 'scenario_annuities') }}
