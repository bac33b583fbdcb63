sources:
  - name: joinpoint_fits
    description: '{{ doc("fits") }}'
    tables:
      - name: joinpoints
      - name: fit_diagnostics
      - name: data_quality
