select * from {{ fitted('period_cohort', 'period_cohort_jumps') }}
