"""Excel workbooks, new (xlsx) and old (xls)."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice, repeat, zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from scalebook.errors import DataError
from scalebook.readers import _limits
from scalebook.readers._batches import UNCALCULATED, Batch, Cells, Source, cell_text
from scalebook.readers._columns import Request
from scalebook.readers._formats import reading
from scalebook.readers._layout import data_rows, find_header, refuse_unnamed

_BATCH_ROWS = 50_000


class _ZeroPadded(int):
    """A whole number that its cell shows with leading zeros, as identifiers often are."""

    digits: int

    def __str__(self) -> str:
        return f"{int(self):0{self.digits}d}"


def _as_shown(value: Any, number_format: str | None) -> Any:
    is_padded = number_format and len(number_format) > 1 and not number_format.strip("0")
    if not (is_padded and _is_number(value) and value == int(value)):
        return value
    padded = _ZeroPadded(value)
    padded.digits = len(number_format or "")
    return padded


def _is_number(value: Any) -> bool:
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
        rows, width, visited, characters = [], 0, 0, 0
        for row in islice(self._rows(name), limit):
            visited += len(row)
            # Cells that are formatted but empty can reach far beyond the data.
            while row and row[-1] is None:
                row.pop()
            rows.append(row)
            width = max(width, len(row))
            characters += sum(len(value) for value in row if isinstance(value, str))
            _limits.check(where, len(rows), _limits.SHEET_ROWS, "rows")
            if visited or row:
                cells = max(visited, len(rows) * width if row else 0)
                _limits.check(where, cells, _limits.GRID_CELLS, "cells")
                _limits.check(where, characters, _limits.GRID_BYTES, "characters")
        while rows and not rows[-1]:
            rows.pop()
        return rows

    def source(self, request: Request, sheet: str | int | None) -> Source:
        name = self._sheet_with_table(request) if sheet is None else self._sheet(sheet)
        where = f"{self.path}, sheet {name!r}"
        grid = self.grid(name)
        head = [list(map(cell_text, row)) for row in grid[: _limits.MARGIN_ROWS]]
        index = find_header(head, request, where)
        width = max(map(len, grid))
        headers = head[index] + [""] * (width - len(head[index]))
        chosen = request.match(headers, f"{where}, row {index + 1}")
        unnamed = [position for position, header in enumerate(headers) if not header]
        blocks = []
        for start in range(index + 1, len(grid), _BATCH_ROWS):
            rows = grid[start : start + _BATCH_ROWS]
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
    numbers = [float(value) if _is_number(value) else None for value in values]
    return Cells(pa.array(map(cell_text, values), pa.string()), pa.array(numbers, pa.float64()))


class _NewWorkbook(Workbook):
    def __init__(self, path: Path, stack: ExitStack) -> None:
        self.path, self._stack = path, stack
        with zipfile.ZipFile(path) as archive:
            _check_archive(path, archive)
            # Excel removes this request when it saves, so the results were never computed.
            settings = archive.read("xl/workbook.xml")
            self._never_calculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
            self._doubtful = _has_doubtful_formulas(archive, self._never_calculated)
        self._values = self._load(data_only=True)
        self._formulas = None
        sheets = self._values.worksheets
        self.names = [sheet.title for sheet in sheets]
        self.hidden = {sheet.title for sheet in sheets if sheet.sheet_state != "visible"}

    def _load(self, data_only: bool) -> Any:
        import openpyxl

        # Given a path, openpyxl would judge the file by its extension.
        file = self._stack.enter_context(self.path.open("rb"))
        book = openpyxl.load_workbook(file, read_only=True, data_only=data_only, keep_links=False)
        self._stack.callback(book.close)
        for sheet in book.worksheets:
            # The declared size can be wrong either way, and too small a one would drop rows.
            sheet.reset_dimensions()
        return book

    def _rows(self, name: str) -> Iterator[list[Any]]:
        from openpyxl.cell.read_only import EMPTY_CELL

        if self._doubtful and self._formulas is None:
            self._formulas = self._load(data_only=False)
        sources = self._formulas[name].iter_rows() if self._formulas else repeat(())
        for cells, written in zip(self._values[name].iter_rows(), sources, strict=False):
            row = [
                None if cell is EMPTY_CELL else _as_shown(cell.value, cell.number_format)
                for cell in cells
            ]
            for position, cell in enumerate(written):
                if cell.data_type == "f" and self._lacks_result(cells[position]):
                    row[position] = UNCALCULATED
            yield row

    def _lacks_result(self, cell: Any) -> bool:
        if cell.value is None:
            return cell.data_type != "str"
        return self._never_calculated and cell.value == 0


def _check_archive(path: Path, archive: zipfile.ZipFile) -> None:
    """Judge the workbook by its declared sizes, which zipfile never reads beyond."""
    if "xl/workbook.xml" not in archive.namelist():
        raise DataError(
            f"{path} is a zip archive but not an xlsx workbook. Unpack it, or save the table "
            "as xlsx or CSV."
        )
    parts = archive.infolist()
    expanded = sum(part.file_size for part in parts)
    allowed = max(_limits.WORKBOOK_EXPANSION * path.stat().st_size, 10_000_000)
    _limits.check(path, expanded, min(allowed, _limits.GRID_BYTES), "bytes once expanded")
    shared = sum(part.file_size for part in parts if part.filename.count("/") < 2)
    _limits.check(path, shared, _limits.WORKBOOK_SHARED_BYTES, "bytes of styles and shared text")


def _has_doubtful_formulas(archive: zipfile.ZipFile, never_calculated: bool) -> bool:
    """A quick look for formulas without results, which take a second parse to locate."""
    result = b"[^<0]|0[^<]" if never_calculated else b"[^<]"
    doubtful = re.compile(
        rb"<(?:/(?:\w+:)?f|(?:\w+:)?f(?:\s[^<>]{0,200})?/)>(?=.{20}|.*sheet>)(?!<(?:\w+:)?v>(?:%b))"
        % result,
        re.DOTALL,
    )
    for name in archive.namelist():
        if name.startswith("xl/worksheets/"):
            with archive.open(name) as part:
                overlap = b""
                while block := part.read(1 << 22):
                    if doubtful.search(overlap + block):
                        return True
                    overlap = block[-300:]
    return False


class _OldWorkbook(Workbook):
    def __init__(self, path: Path, stack: ExitStack) -> None:
        import xlrd

        self.path = path
        _limits.check(path, path.stat().st_size, _limits.WORKBOOK_SHARED_BYTES, "bytes")
        self._book = xlrd.open_workbook(
            path, logfile=io.StringIO(), formatting_info=True, ragged_rows=True, on_demand=True
        )
        stack.callback(self._book.release_resources)
        self.names = self._book.sheet_names()
        self.hidden = {name for name in self.names if self._is_hidden(name)}

    def _is_hidden(self, name: str) -> bool:
        visibility = self._book.sheet_by_name(name).visibility
        self._book.unload_sheet(name)
        return bool(visibility)

    def _rows(self, name: str) -> Iterator[list[Any]]:
        for cells in self._book.sheet_by_name(name).get_rows():
            yield [self._value(cell) for cell in cells]

    def _value(self, cell: Any) -> Any:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_NUMBER:
            number_format = self._book.format_map.get(self._book.xf_list[cell.xf_index].format_key)
            value = int(cell.value) if cell.value.is_integer() else cell.value
            return _as_shown(value, number_format and number_format.format_str)
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return cell.value or None


@contextmanager
def open_workbook(path: Path, file_format: str) -> Iterator[Workbook]:
    with reading(path, "an Excel workbook"), warnings.catch_warnings(), ExitStack() as stack:
        # openpyxl warns about features, such as conditional formats, that hold no values.
        warnings.filterwarnings("ignore", module="openpyxl")
        yield (_NewWorkbook if file_format == "xlsx" else _OldWorkbook)(path, stack)
