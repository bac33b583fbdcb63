sources:
  - name: small_area_fits
    description: '{{ doc("fits") }}'
    tables:
      - name: smoothed_indicators
      - name: fit_diagnostics
      - name: data_quality
