"""Choosing a sheet of a workbook, and finding the table on it."""

from collections.abc import Iterator
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from scalebook.errors import DataError
from scalebook.readers import _limits
from scalebook.readers._batches import Batch, Cells, Source, cell_text
from scalebook.readers._columns import Request
from scalebook.readers._layout import data_rows, find_header, refuse_unnamed

BATCH_ROWS = 50_000


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


class Workbook:
    """The sheets of a workbook as rows of Python values, with None for an empty cell."""

    path: Path
    names: list[str]
    hidden: set[str]

    def _rows(self, name: str) -> Iterator[list[Any]]:
        raise NotImplementedError

    def grid(self, sheet: str | int | None, limit: int | None = None) -> list[list[Any]]:
        name = self._sheet(sheet)
        where = f"{self.path}, sheet {name!r},"
        rows: list[list[Any]] = []
        visited = characters = 0
        for row in islice(self._rows(name), limit):
            rows.append(row)
            _limits.check(where, len(rows), _limits.SHEET_ROWS, "rows")
            if not row:
                continue
            visited += len(row)
            # Cells that are formatted but empty can reach far beyond the data.
            while row and row[-1] is None:
                row.pop()
            characters += sum(len(value) for value in row if isinstance(value, str))
            _limits.check(where, max(visited, len(rows) * len(row)), _limits.GRID_CELLS, "cells")
            _limits.check(where, characters, _limits.GRID_BYTES, "characters")
        while rows and not rows[-1]:
            rows.pop()
        _limits.check(
            where, len(rows) * max(map(len, rows), default=0), _limits.GRID_CELLS, "cells"
        )
        return rows

    def source(self, request: Request, sheet: str | int | None) -> Source:
        name = self._sheet_with_table(request) if sheet is None else self._sheet(sheet)
        where = f"{self.path}, sheet {name!r}"
        grid = self.grid(name)
        head = [list(map(cell_text, row)) for row in grid[: _limits.MARGIN_ROWS]]
        index = find_header(head, request, where)
        width = max(map(len, grid))
        _limits.check_shape(where, len(grid), width)
        headers = head[index] + [""] * (width - len(head[index]))
        chosen = request.match(headers, f"{where}, row {index + 1}")
        unnamed = [position for position, header in enumerate(headers) if not header]
        blocks = []
        for start in range(index + 1, len(grid), BATCH_ROWS):
            rows = grid[start : start + BATCH_ROWS]
            columns = islice(zip_longest(*rows, [None] * width), width)
            cells = {position: _cells(column[:-1]) for position, column in enumerate(columns)}
            if request.other is None:
                # Remarks beside the table are no part of it.
                cells = {position: c for position, c in cells.items() if headers[position]}
            blocks.append(Batch(np.arange(start + 1, start + 1 + len(rows)), cells))

        def batches() -> Iterator[Batch]:
            for batch in data_rows(blocks, headers, chosen):
                refuse_unnamed(batch, [p for p in unnamed if p in batch.columns], where)
                yield batch

        return Source(where, headers, chosen, batches)

    def _sheet(self, sheet: str | int | None) -> str:
        if sheet is None:
            return next((name for name in self.names if name not in self.hidden), self.names[0])
        if sheet in self.names:
            return str(sheet)
        for position, name in enumerate(self.names):
            if sheet == position or str(sheet).strip().casefold() == name.strip().casefold():
                return name
        listing = ", ".join(map(repr, self.names))
        raise DataError(f"{self.path} has no sheet {sheet!r}. Its sheets are {listing}.")

    def _sheet_with_table(self, request: Request) -> str:
        """The one visible sheet that has the wanted columns, or else the closest."""
        visible = [name for name in self.names if name not in self.hidden] or self.names
        if len(visible) == 1:
            return visible[0]
        scores, complete = {}, []
        for name in visible:
            head = [list(map(cell_text, row)) for row in self.grid(name, _limits.MARGIN_ROWS)]
            try:
                headers = head[find_header(head, request, name)]
                scores[name] = request.score(headers)
                request.match(headers, name)
            except DataError:
                continue
            complete.append(name)
        complete = [name for name in complete if scores[name]] or complete
        if len(complete) > 1:
            raise DataError(
                f"{self.path}: the table could be on any of the sheets "
                f"{', '.join(map(repr, complete))}. Hide the others, or save the one you mean "
                "as a file of its own."
            )
        return complete[0] if complete else max(visible, key=lambda name: scores.get(name, -1))


def _cells(values: tuple[Any, ...]) -> Cells:
    numbers = [float(value) if is_number(value) else None for value in values]
    return Cells(pa.array(map(cell_text, values), pa.string()), pa.array(numbers, pa.float64()))
