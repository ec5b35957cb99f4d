"""Readers for the files that users bring."""

from scalebook.readers._columns import Column, parse_renames
from scalebook.readers._table import read_cells, read_table, sheet_names

__all__ = ["Column", "parse_renames", "read_cells", "read_table", "sheet_names"]
