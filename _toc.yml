format: jb-book
root: book/index
parts:
  - caption: The papers
    chapters:
      - file: book/embodied_change
      - file: book/computerization
      - file: book/it_returns_to_scale
      - file: book/firm_panel
      - file: book/intangibles
      - file: book/quantity_bias
  - caption: Taken together
    chapters:
      - file: book/synthesis
      - file: book/scorecard
      - file: book/references
