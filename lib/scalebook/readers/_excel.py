"""Excel files, new (xlsx) and old (xls), as rows of Python values."""

import io
import re
import shutil
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import repeat
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat

from scalebook.readers import _limits
from scalebook.readers._batches import UNCALCULATED
from scalebook.readers._formats import reading
from scalebook.readers._merges import Merge
from scalebook.readers._workbooks import Appearance, Workbook, is_number

_MERGED_OR_HIDDEN = re.compile(rb"mergeCell\s|hidden\s*=\s*[\"'](?:1|true)")
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")


class _ZeroPadded(int):
    """A whole number that its cell shows with leading zeros, as identifiers often are."""

    digits: int

    def __str__(self) -> str:
        return f"{int(self):0{self.digits}d}"


def _as_shown(value: Any, number_format: str | None) -> Any:
    is_padded = number_format and len(number_format) > 1 and not number_format.strip("0")
    if not (is_padded and is_number(value) and value == int(value)):
        return value
    padded = _ZeroPadded(value)
    padded.digits = len(number_format or "")
    return padded


class _NewWorkbook(Workbook):
    def __init__(self, path: Path, stack: ExitStack) -> None:
        self.path, self._stack = path, stack
        self._archive = stack.enter_context(zipfile.ZipFile(path))
        _check_archive(path, self._archive)
        settings = self._archive.read("xl/workbook.xml")
        self._converted = _from_strict(self._archive) if _STRICT.search(settings) else None
        # Excel removes this request when it saves, so the results were never computed.
        self._never_calculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
        self._values = self._load(data_only=True)
        self._formulas: Any = None
        sheets = self._values.worksheets
        self.names = [sheet.title for sheet in sheets]
        self.hidden = {sheet.title for sheet in sheets if sheet.sheet_state != "visible"}

    def _load(self, data_only: bool) -> Any:
        import openpyxl

        # Given a path, openpyxl would judge the file by its extension.
        file = self._stack.enter_context(
            self.path.open("rb") if self._converted is None else io.BytesIO(self._converted)
        )
        book = openpyxl.load_workbook(file, read_only=True, data_only=data_only, keep_links=False)
        self._stack.callback(book.close)
        for sheet in book.worksheets:
            # The declared size can be wrong either way, and too small a one would drop rows.
            sheet.reset_dimensions()
        return book

    def _rows(self, name: str) -> Iterator[list[Any]]:
        from openpyxl.cell.read_only import EMPTY_CELL

        sources: Iterator[tuple[Any, ...]] = repeat(())
        with self._part(name) as part:
            if _scan_sheet(self.path, part, self._never_calculated):
                self._formulas = self._formulas or self._load(data_only=False)
                sources = self._formulas[name].iter_rows()
        for cells, written in zip(self._values[name].iter_rows(), sources, strict=False):
            if not cells:
                yield []
                continue
            row = [
                None if cell is EMPTY_CELL else _as_shown(cell.value, cell.number_format)
                for cell in cells
            ]
            for position, cell in enumerate(written):
                if cell.data_type == "f" and self._lacks_result(cells[position]):
                    row[position] = UNCALCULATED
            yield row

    def _appearance(self, name: str) -> Appearance:
        overlap = b""
        with self._part(name) as part:
            while block := part.read(1 << 22):
                if _MERGED_OR_HIDDEN.search(overlap + block):
                    part.seek(0)
                    return _parse_appearance(self.path, part)
                overlap = block[-50:]
        return Appearance()

    def _part(self, name: str) -> IO[bytes]:
        # openpyxl has no public name for the part of the archive that holds a sheet.
        return self._archive.open(self._values[name]._worksheet_path)

    def _lacks_result(self, cell: Any) -> bool:
        if cell.value is None:
            return cell.data_type != "str"
        return self._never_calculated and cell.value == 0


def _check_archive(path: Path, archive: zipfile.ZipFile) -> None:
    """Judge the workbook by its declared sizes, which zipfile never reads beyond."""
    parts = archive.infolist()
    expanded = sum(part.file_size for part in parts)
    allowed = max(_limits.EXPANSION * path.stat().st_size, 10_000_000)
    _limits.check(path, expanded, min(allowed, _limits.GRID_BYTES), "bytes once expanded")
    shared = sum(part.file_size for part in parts if part.filename.count("/") < 2)
    _limits.check(path, shared, _limits.WORKBOOK_SHARED_BYTES, "bytes of styles and shared text")


def _from_strict(archive: zipfile.ZipFile) -> bytes:
    """A Strict Open XML workbook under the usual namespaces, the only ones that openpyxl knows."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as converted:
        for name in dict.fromkeys(archive.namelist()):
            with archive.open(name) as old, converted.open(name, "w") as new:
                start = old.read(1 << 20)  # a part declares its namespaces first
                new.write(_STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", start))
                shutil.copyfileobj(old, new)
    return content.getvalue()


def _scan_sheet(path: Path, part: IO[bytes], never_calculated: bool) -> bool:
    """Count the cells, and say whether some formula may lack its result.

    Searching the bytes is far quicker than parsing them.
    """
    result = b"[^<0]|0[^<]" if never_calculated else b"[^<]"
    formula_end = rb"<(?:/(?:\w+:)?f|(?:\w+:)?f(?:\s[^<>]{0,200})?/)>"
    no_result = re.compile(formula_end + rb"(?=[\s\S]{20})(?!<(?:\w+:)?v>(?:%b))" % result)
    doubtful, overlap, cells = False, b"", 0
    while block := part.read(1 << 22):
        cells += block.count(b"<c ")
        _limits.check(path, cells, _limits.GRID_CELLS, "cells on one sheet")
        text, overlap = overlap + block, block[-300:]
        if not doubtful and (b"<f" in text or b":f" in text):
            doubtful = no_result.search(text) is not None
    return doubtful


def _parse_appearance(path: Path, part: IO[bytes]) -> Appearance:
    """openpyxl gives these only if it holds every cell as an object."""
    from openpyxl.utils import range_boundaries

    found, row = Appearance(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row
        tag = tag.rpartition(":")[2]
        is_hidden = attributes.get("hidden") in ("1", "true")
        if tag == "row":
            row = int(float(attributes.get("r", row + 1)))
            if is_hidden and row <= _limits.SHEET_ROWS:
                found.hidden_rows.add(row - 1)
        elif tag == "col" and is_hidden:
            found.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
            _limits.check(path, len(found.hidden_columns), _limits.COLUMNS, "columns")
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(attributes["ref"])
            rows = range((top or 1) - 1, bottom or _limits.SHEET_ROWS)
            found.merges.append(Merge(rows, range((left or 1) - 1, right or _limits.COLUMNS)))
            _limits.check(path, len(found.merges), _limits.MERGES, "merged ranges on one sheet")

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(part)
    return found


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

    def _appearance(self, name: str) -> Appearance:
        sheet = self._book.sheet_by_name(name)
        return Appearance(
            [Merge(range(*corners[:2]), range(*corners[2:])) for corners in sheet.merged_cells],
            {row for row, info in sheet.rowinfo_map.items() if info.hidden},
            [range(at, at + 1) for at, info in sheet.colinfo_map.items() if info.hidden],
        )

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
