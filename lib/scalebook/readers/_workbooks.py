"""Choosing a sheet of a workbook, and finding the table on it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from scalebook.errors import DataError
from scalebook.readers import _limits, _merges
from scalebook.readers._advice import offer
from scalebook.readers._batches import Batch, Cells, Source, cell_text
from scalebook.readers._columns import Request
from scalebook.readers._layout import data_rows, find_header, refuse_unnamed

BATCH_ROWS = 50_000


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


@dataclass
class Appearance:
    """How what a sheet shows differs from what it stores. Positions count from zero."""

    merges: list[_merges.Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)


class Workbook:
    """The sheets of a workbook as rows of Python values, with None for an empty cell."""

    path: Path
    names: list[str]
    hidden: set[str]

    def _rows(self, name: str) -> Iterator[list[Any]]:
        raise NotImplementedError

    def _appearance(self, name: str) -> Appearance:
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
        grid, appearance = self.grid(name), self._appearance(name)
        width = max(map(len, grid), default=0)
        _limits.check_shape(where, len(grid), width)
        merges = _merges.within(grid, appearance.merges, where)
        try:
            index = _header_row(grid, request, where)
            headers, first = _merges.read_headers(grid, index, merges, request)
            chosen = request.match(headers, f"{where}, row {index + 1}")
        except DataError as error:
            others = [n for n in self.names if n != name and sheet is None]
            hidden = [n for n in others if n in self.hidden]
            hint = f" Hidden sheets, such as {hidden[0]!r}, are not searched." if hidden else ""
            hint += offer("sheet", "If it is the wrong sheet, set {}.") if others else ""
            raise DataError(f"{error}{hint}") from None
        _merges.fill(grid, first, merges, headers)
        unnamed = [position for position, header in enumerate(headers) if not header]
        blocks = []
        for start in range(first, len(grid), BATCH_ROWS):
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

        unseen_rows = sorted(
            r + 1 for r in appearance.hidden_rows if first <= r < len(grid) and grid[r]
        )
        unseen_columns = [
            headers[p] for p in chosen if any(p in x for x in appearance.hidden_columns)
        ]
        cautions = tuple(_cautions(name, unseen_rows, unseen_columns))
        return Source(where, headers, chosen, batches, cautions=cautions)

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
            head = self.grid(name, _limits.MARGIN_ROWS)
            merges = _merges.within(head, self._appearance(name).merges, str(self.path))
            try:
                index = _header_row(head, request, name)
                headers, _ = _merges.read_headers(head, index, merges, request)
                scores[name] = request.score(headers) + bool(request.years_across(headers))
                request.match(headers, name)
            except DataError:
                continue
            complete.append(name)
        complete = [name for name in complete if scores[name]] or complete
        if len(complete) > 1:
            raise DataError(
                f"{self.path}: the table could be on any of the sheets "
                f"{', '.join(map(repr, complete))}. Hide the others, or save the one you mean "
                "as a file of its own." + offer("sheet", "Or name it in {}.")
            )
        return complete[0] if complete else max(visible, key=lambda name: scores.get(name, -1))


def _header_row(grid: _merges.Grid, request: Request, where: str) -> int:
    head = [list(map(cell_text, row)) for row in grid[: _limits.MARGIN_ROWS]]
    return find_header(head, request, where)


def _cautions(sheet: str, rows: list[int], columns: list[str]) -> Iterator[str]:
    advice = "They are read like the others: delete any that should not count."
    if rows:
        yield (
            f"Sheet {sheet!r} has rows that are hidden or filtered out ({len(rows):,}, the first "
            f"being row {rows[0]}). {advice}"
        )
    if columns:
        names = ", ".join(repr(header[:60]) for header in columns[:10])
        more = ", ..." if len(columns) > 10 else ""
        yield f"Sheet {sheet!r} has hidden columns ({names}{more}). {advice}"


def _cells(values: tuple[Any, ...]) -> Cells:
    numbers = [float(value) if is_number(value) else None for value in values]
    return Cells(pa.array(map(cell_text, values), pa.string()), pa.array(numbers, pa.float64()))
