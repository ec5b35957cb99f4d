format: jb-book
root: book/index
chapters:
  - file: book/it_returns_to_scale
  - file: book/references
