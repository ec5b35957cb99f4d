"""Readers for official downloads. Each finds its series by code and returns values by year."""

import math
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from scalebook._warnings import warn
from scalebook.errors import DataError
from scalebook.readers import Column, read_cells, read_table, sheet_names
from scalebook.readers._advice import only_options

_HEADER_BYTES = 65_536
_MEMBER_BYTES = 50_000_000  # a table of the Financial Accounts is under one megabyte
_MISSING = re.compile(r"[.-]*|#?N/?A|ND|NaN|\([A-Z*]+\)", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?", re.IGNORECASE | re.ASCII)
_GROUPED_NUMBER = re.compile(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
# Only the year is wanted, so the order of day and month does not matter.
_DATE = re.compile(r"(\d{4})[-/]\d\d?[-/]\d\d?|\d\d?[-/. ]\w{1,3}[-/. ](\d{4})")
_LOWEST_RATE, _HIGHEST_RATE = -2, 25  # percent a year
_TO_BILLIONS = {"thousands of dollars": 1e-6, "millions of dollars": 1e-3}


def read_nipa(workbooks: Sequence[Path], tables: Mapping[str, str]) -> pd.DataFrame:
    """The series of BEA section workbooks whose codes are the keys of `tables`; money in billions.

    Each value of `tables` begins the name of the sheets where the series should be, such as
    "T60900" for tables 6.9B to 6.9D. If it is not there, the rest of that section is searched.
    """
    found: dict[str, dict[int, float]] = {code: {} for code in tables}
    for path in workbooks:
        for code, values in _nipa_series(path, tables):
            found[code] |= values
    if missing := [code for code in tables if not found[code]]:
        sections = " and ".join(
            sorted({f"Section{tables[code][1]}All_xls.xlsx" for code in missing})
        )
        raise DataError(
            f"The NIPA workbooks lack the series {', '.join(missing)}, from {sections}."
        )
    return pd.DataFrame(found).sort_index()


def _nipa_series(path: Path, tables: Mapping[str, str]) -> Iterator[tuple[str, dict[int, float]]]:
    sheets = sheet_names(path)
    annual = [name for name in sheets if re.fullmatch(r"T\d.*-A", name)]
    if not annual and any(name.startswith("IMA") for name in sheets):
        raise DataError(
            f"{path} is the Integrated Macroeconomic Accounts' workbook, not NIPA's. BEA gives "
            "both the same name. Download the one of the National Income and Product Accounts."
        )
    if not annual:
        raise DataError(
            f"{path} has no annual NIPA sheet, such as T10105-A. Give BEA's workbook of a whole "
            "section, such as Section1All_xls.xlsx."
        )
    usual = [name for name in annual if name.startswith(tuple(tables.values()))]
    absent = set(tables)
    for name in usual + [name for name in annual if name not in usual]:
        wanted = {code for code in absent if tables[code][:2] == name[:2]}
        wanted |= {code for code, table in tables.items() if name.startswith(table)}
        if wanted:
            for code, values in _nipa_rows(f"{path}, sheet {name}", read_cells(path, name), wanted):
                absent.discard(code)
                yield code, values


def _nipa_rows(
    where: str, grid: list[list[Any]], codes: Collection[str]
) -> Iterator[tuple[str, dict[int, float]]]:
    top = next((i for i, row in enumerate(grid) if _text(row[0]).lower() == "line"), None)
    if top is None:
        raise DataError(f"{where}, has no row of years that begins with 'Line'.")
    titles = " ".join(_text(row[0]).lower() for row in grid[:top])
    scale = next((factor for unit, factor in _TO_BILLIONS.items() if unit in titles), 1.0)
    is_level = "of dollars" in titles or "of hours" in titles
    years = [_year(cell) for cell in grid[top]]
    for row in grid[top + 1 :]:
        for code in {_text(cell) for cell in row[:4]} & set(codes):
            if not is_level and "index" not in titles:
                raise DataError(f"{where}, has lost its units, such as [Millions of dollars].")
            # In an index, which has three decimals, a comma would be a decimal mark.
            cells = zip(years, map(_ungrouped, row) if is_level else row, strict=True)
            values = {year: scale * _number(x, f"{where}, {code},") for year, x in cells if year}
            yield code, {year: x for year, x in values.items() if not math.isnan(x)}


def read_z1(sources: Sequence[Path], codes: Collection[str]) -> pd.DataFrame:
    """End-of-year levels, in billions, from the Financial Accounts' CSV files, folders or zips.

    A code's prefix may be FL or LM: releases differ in which series they mark as market values.
    A release repeats a series in tables of different lengths, so the tables are merged by year.
    """
    digits = {code[2:]: code for code in codes}
    copies: dict[str, list[pd.Series]] = {code: [] for code in codes}
    for path in _z1_files(sources, digits):
        grid = read_cells(path)
        dates = [re.fullmatch(r"(\d{4})(?::?Q4)?", _text(row[0])) for row in grid]
        rows = {int(date[1]): row for date, row in zip(dates, grid, strict=True) if date}
        for column, match in enumerate(_z1_header(grid)):
            if match and match[2] in digits:
                levels = {year: _number(row[column], path) / 1e3 for year, row in rows.items()}
                copy = pd.Series(levels, dtype=float, name=match[1]).dropna()
                copies[digits[match[2]]].append(copy)
    if missing := [code for code in codes if not any(map(len, copies[code]))]:
        raise DataError(
            f"The Z.1 files lack the series {', '.join(missing)}. Give the whole of the Federal "
            "Reserve's z1_csv_files.zip, or its unpacked folder."
        )
    merged = {code: _merge(code, copies[code]) for code in codes}
    if revised := [code for code, (_, agree) in merged.items() if not agree]:
        warn(
            f"The Z.1 files disagree on {', '.join(revised)}, so they seem to be of different "
            "releases. The longest copy of each series is preferred. Give one release alone."
        )
    return pd.DataFrame({code: levels for code, (levels, _) in merged.items()}).sort_index()


def _merge(code: str, copies: list[pd.Series]) -> tuple[pd.Series, bool]:
    """One series by year, whatever the order of its copies, and whether those of a prefix agree."""
    ranked = sorted(copies, key=lambda copy: (copy.name != code, -len(copy), copy.tolist()))
    stacked = pd.concat(ranked, keys=[copy.name for copy in ranked], names=["code", "year"])
    same = stacked.groupby(["code", "year"])
    # Tables of one release differ by rounding alone, under a million dollars.
    agree = np.allclose(same.min(), same.max(), rtol=1e-4, atol=0.002)
    return stacked.groupby("year").first(), agree


def _z1_header(grid: list[list[Any]]) -> list[re.Match[str] | None]:
    """The first row that names a series: each cell's code, and its digits."""
    pattern = re.compile(r"((?:FL|LM)(\d{9}))(?:\.[AQ])?")
    rows = ([pattern.fullmatch(_text(cell).upper()) for cell in row] for row in grid)
    return next(filter(any, rows), [])


def _z1_files(sources: Sequence[Path], digits: Collection[str]) -> Iterator[Path]:
    """The files whose first lines name a wanted series; a release has hundreds of others."""

    def is_wanted(head: bytes) -> bool:
        return any(code.encode() in head.replace(b"\0", b"") for code in digits)

    for source in sources:
        if source.is_dir():
            for path in sorted(source.rglob("*.[cC][sS][vV]")):
                with path.open("rb") as file:
                    wanted = is_wanted(file.read(_HEADER_BYTES))
                if wanted:
                    yield path
        elif source.suffix.lower() == ".zip":
            with tempfile.TemporaryDirectory() as folder:
                for name, content in _zipped_tables(source):
                    if is_wanted(content[:_HEADER_BYTES]):
                        (path := Path(folder, Path(name).name)).write_bytes(content)
                        yield path
        else:
            yield source


def _zipped_tables(source: Path) -> Iterator[tuple[str, bytes]]:
    try:
        with zipfile.ZipFile(source) as archive:
            for member in archive.infolist():
                if member.filename.lower().endswith(".csv"):
                    if member.file_size > _MEMBER_BYTES:
                        raise DataError(f"{member.filename} in {source} is too large for Z.1.")
                    yield member.filename, archive.read(member)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, OSError) as error:
        raise DataError(f"Cannot read {source}: {error}. Try downloading it again.") from None


def read_shiller(path: Path) -> pd.DataFrame:
    """January's stock price P, the year's dividends D and the short rate R in percent.

    The monthly workbook has no R, and its D in December is that of the past twelve months.
    """
    if (annual := _labelled_columns(path, "Data", ("P", "D", "R"), _year)) is not None:
        return annual
    if (monthly := _labelled_columns(path, "Data", ("P", "D"), _month)) is None:
        raise DataError(
            f"{path} has no columns headed P, D and R with a row for each year, nor P and D with "
            "a row for each month. Give Shiller's workbook, chapt26.xlsx or ie_data.xls."
        )
    year, month = np.divmod(monthly.index.to_numpy(), 100)
    monthly = monthly.set_axis(year)
    return pd.DataFrame(
        {"P": monthly["P"][month == 1], "D": monthly["D"][month == 12], "R": np.nan}
    )


def read_quality(path: Path) -> pd.Series:
    """An index of labor quality, from Fernald's workbook or a table of `year` and `quality`."""
    if "annual" not in sheet_names(path):
        columns = [Column("year", kind="year"), Column("quality", positive=True)]
        with only_options():
            return read_table(path, columns, unique=("year",)).set_index("year")["quality"]
    table = _labelled_columns(path, "annual", ("dLQ",), _year)
    if table is None:
        raise DataError(f"{path}, sheet annual, has no column dLQ with a row for each year.")
    growth = table["dLQ"].dropna()
    # A gap in growth leaves every later level unknown.
    unbroken = growth.reindex(range(growth.index[0], growth.index[-1] + 1))
    return np.exp(unbroken.cumsum(skipna=False) / 100)


def read_fred(path: Path) -> pd.Series:
    """The yearly means of a FRED download: dates, then one rate. Part years are left out."""
    dated = []
    for row in read_cells(path):
        if len(row) > 1 and (date := _DATE.match(_text(row[0]))):
            if any(_PLAIN_NUMBER.fullmatch(_text(cell)) for cell in row[2:]):
                raise DataError(f"{path} has more than one series. Download the short rate alone.")
            dated.append((int(date[1] or date[2]), _number(row[1], path)))
    values = pd.DataFrame(dated, columns=["year", "value"]).dropna().groupby("year")["value"]
    if not len(values):
        raise DataError(f"{path} is not a FRED download: dates as 2012-01-01, then one series.")
    # The margin allows for daily series, whose years differ in length.
    means = values.mean()[values.count() >= 0.95 * values.count().median()]
    if len(odd := means[~means.between(_LOWEST_RATE, _HIGHEST_RATE)]):
        raise DataError(
            f"{path} averages {odd.iloc[-1]:,.6g} in {odd.index[-1]}, which is not a short rate in "
            "percent. Download one such as TB3MS."
        )
    return means


def _labelled_columns(
    path: Path, sheet: str, labels: Sequence[str], date: Callable[[Any], int | None]
) -> pd.DataFrame | None:
    """The columns under these labels, for the rows that begin with a `date`."""
    grid = read_cells(path, sheet if sheet in sheet_names(path) else None)
    for top, row in enumerate(grid):
        titles = [_text(cell) for cell in row]
        if set(labels) <= set(titles):
            places = [titles.index(label) for label in labels]
            body = {
                date(row[0]): [_number(row[i], path) for i in places]
                for row in grid[top + 1 :]
                if date(row[0])
            }
            table = pd.DataFrame.from_dict(body, orient="index", columns=list(labels))
            return table.sort_index() if table.notna().any().all() else None
    return None


def _text(cell: Any) -> str:
    return "" if cell is None else str(cell).strip()


def _ungrouped(cell: Any) -> str:
    text = _text(cell)
    return text.replace(",", "") if _GROUPED_NUMBER.fullmatch(text) else text


def _year(cell: Any) -> int | None:
    match = re.fullmatch(r"(\d{4})(?:\.0)?", _text(cell))
    return int(match[1]) if match else None


def _month(cell: Any) -> int | None:
    """Shiller's date as a whole number, such as 187101. As a number, October is 1871.1."""
    match = re.fullmatch(r"(\d{4})\.(0[1-9]|1[0-2]?)", _text(cell))
    return int(match[1] + match[2].ljust(2, "0")) if match else None


def _number(cell: Any, where: object) -> float:
    """NaN for the publishers' marks of a missing value, such as "ND" and "....."."""
    text = _text(cell)
    if _MISSING.fullmatch(text):
        return math.nan
    if not _PLAIN_NUMBER.fullmatch(text):
        raise DataError(
            f"{where} has {text[:40]!r} where a number should be. Give the file as it was "
            "downloaded: a spreadsheet may change its numbers on saving."
        )
    return float(text)
