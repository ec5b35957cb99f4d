"""One module for each command, with `add_arguments` and `main`.

All of them load for `--help`, so each imports its heavy dependencies inside `main`.
"""
