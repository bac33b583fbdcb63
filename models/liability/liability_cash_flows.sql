select * from {{ fitted('liability', 'liability_cash_flows') }}
