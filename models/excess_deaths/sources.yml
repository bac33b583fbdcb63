sources:
  - name: excess_deaths_fits
    description: '{{ doc("fits") }}'
    tables:
      - name: excess_deaths
      - name: fit_diagnostics
      - name: data_quality
