"""The one way in for tables. Each format's libraries are imported when a file needs them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scalebook.errors import DataError
from scalebook.readers._advice import only_options
from scalebook.readers._columns import Column, Kind, Request
from scalebook.readers._formats import unpacked
from scalebook.readers._text import require_encoding

if TYPE_CHECKING:
    import pandas as pd

_WORKBOOKS = ("xlsx", "xls")


def read_table(
    path: str | PathLike[str],
    columns: Iterable[Column],
    *,
    rename: Mapping[str, str] | None = None,
    unique: Sequence[str] = (),
    other: Kind | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, Excel, Stata or Parquet table, indexed by the file's own row numbers.

    `rename` maps the file's headers to our names, and no two rows may share the `unique`
    columns. Unlisted columns are dropped, unless `other` gives them a kind. `decimal` is
    "point", "comma" or, by default, "auto". Whatever cannot be read with certainty raises a
    DataError that names the file, the row and the column.
    """
    from scalebook.readers._frame import build_frame

    if decimal not in (None, "auto", "point", "comma"):
        raise DataError(f'The decimal mark is "auto", "point" or "comma", not {decimal!r}.')
    if encoding is not None:
        require_encoding(encoding)
    request = Request(columns, rename, other)
    unique = [unique] if isinstance(unique, str) else unique
    if other is None and not set(unique) <= set(request.columns):
        raise ValueError(f"The unique columns {unique} must be among those that are read.")
    with _identified(path, sheet) as (file, file_format):
        if file_format in _WORKBOOKS:
            from scalebook.readers._excel import open_workbook

            with open_workbook(file, file_format) as workbook:
                source = workbook.source(request, sheet)
        elif file_format == "text":
            from scalebook.readers._delimited import DelimitedFile

            source = DelimitedFile(file, encoding, request).source(request)
        elif file_format == "stata":
            from scalebook.readers._datasets import stata_source

            source = stata_source(file, request, encoding)
        else:
            from scalebook.readers._datasets import parquet_source

            source = parquet_source(file, request)
        return build_frame(source, decimal, unique)


def read_cells(path: str | PathLike[str], sheet: str | int | None = None) -> list[list[Any]]:
    """The raw grid of one sheet (by default the first visible one) or of a delimited file.

    Rows have equal length, and an empty cell is None. A workbook's cells keep their types;
    a delimited file's are all strings.
    """
    with _identified(path, sheet) as (file, file_format), only_options():
        if file_format in _WORKBOOKS:
            from scalebook.readers._excel import open_workbook

            with open_workbook(file, file_format) as workbook:
                rows = workbook.grid(sheet)
        elif file_format == "text":
            from scalebook.readers._delimited import DelimitedFile

            rows = DelimitedFile(file, None).grid()
        else:
            raise DataError(f"{file} is a {file_format.title()} file, not a workbook or CSV file.")
    width = max(map(len, rows), default=0)
    for row in rows:
        row.extend([None] * (width - len(row)))
    return rows


def sheet_names(path: str | PathLike[str]) -> list[str]:
    """The sheets of a workbook, in order. Any other table has none."""
    with unpacked(Path(path)) as (file, file_format):
        if file_format not in _WORKBOOKS:
            return []
        from scalebook.readers._excel import open_workbook

        with open_workbook(file, file_format) as workbook:
            return workbook.names


@contextmanager
def _identified(path: str | PathLike[str], sheet: str | int | None) -> Iterator[tuple[Path, str]]:
    with unpacked(Path(path)) as (file, file_format):
        if sheet is not None and file_format not in _WORKBOOKS:
            raise DataError(f"{file} is not an Excel workbook, so it has no sheet {sheet!r}.")
        yield file, file_format
