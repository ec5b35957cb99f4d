format: jb-book
root: book/index
parts:
  - caption: The question
    numbered: 1
    chapters:
      - file: book/facts
  - caption: The papers
    numbered: 1
    chapters:
      - file: book/embodied_change
      - file: book/computerization
      - file: book/it_returns_to_scale
        sections:
          - file: book/it_beyond
      - file: book/firm_panel
      - file: book/intangibles
      - file: book/quantity_bias
  - caption: Taken together
    numbered: 1
    chapters:
      - file: book/synthesis
      - file: book/scorecard
  - caption: Using the book
    chapters:
      - file: book/setup
      - file: book/references
  - caption: The manual
    chapters:
      - file: docs/live
      - file: docs/commands
      - file: docs/python
        sections:
          - file: docs/embodied_change
          - file: docs/computerization
          - file: docs/it_returns_to_scale
          - file: docs/firm_panel
          - file: docs/intangibles
          - file: docs/quantity_bias
      - file: docs/api
      - file: docs/analysis
      - file: docs/sweep
      - file: docs/formats
      - file: docs/tables
      - file: docs/data
        sections:
          - glob: data/*
      - file: docs/performance
      - file: docs/architecture
      - file: docs/upgrading
