# Four estimators on one small synthetic panel. Add `data: your_file.csv` to `base` for your own.
chapter: firm_panel
base:
  firms: 5000
scenarios:
  - scenario: corrected
  - scenario: printed_formula
    formula: printed
  - scenario: sales_as_output
    output_measure: sales
  - scenario: cobb_douglas
    specification: cobb_douglas
