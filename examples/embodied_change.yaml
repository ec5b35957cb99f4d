# The paper's three models, with each labor series and its first and last date for the revolution.
chapter: embodied_change
grid:
  specification: [punctuated, flow, combined]
  labor_series: [1, 2]
  revolution_year: [1972, 1974]
