"""How large a table may be. A panel of 6.6 million rows and 15 columns is well inside."""

from scalebook.errors import DataError

FILE_BYTES = 4_000_000_000  # on disk, and again as text once expanded
ROWS = 20_000_000
COLUMNS = 20_000
CELLS = 400_000_000
LINE_CHARACTERS = 1_000_000
# Workbooks and raw grids become Python objects, which cost far more per cell.
GRID_CELLS = 20_000_000
SHEET_ROWS = 1_048_576  # as in Excel
MERGES = 2_000_000
GRID_BYTES = 1_000_000_000
# Styles and shared strings are loaded whole, whichever sheet is wanted.
WORKBOOK_SHARED_BYTES = 200_000_000
# Real sheets and compressed tables expand 5 to 20 times.
EXPANSION = 100
ALWAYS_UNPACKED_BYTES = 100_000_000
# Rows searched for the header, and rows searched for closing notes.
MARGIN_ROWS = 200


def check(where: object, amount: int, limit: int, unit: str) -> None:
    """Refuse a table that has more than `limit` of something."""
    if amount > limit:
        raise DataError(
            f"{where} is too large: it has at least {amount:,} {unit}, and the limit is "
            f"{limit:,}. Save only the rows and columns that are needed."
        )


def check_shape(where: object, rows: int, columns: int) -> None:
    check(where, rows, ROWS, "rows")
    check(where, columns, COLUMNS, "columns")
    check(where, rows * columns, CELLS, "cells")
