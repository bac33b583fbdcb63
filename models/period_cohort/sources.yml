sources:
  - name: period_cohort_fits
    description: '{{ doc("fits") }}'
    tables:
      - name: period_cohort_effects
      - name: period_cohort_jumps
      - name: period_cohort_means
      - name: period_cohort_rate_effects
      - name: fit_diagnostics
      - name: data_quality
