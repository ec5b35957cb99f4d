"""Workbooks, Stata and Parquet files, and the limits on size."""

import zipfile
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from scalebook.errors import DataError
from scalebook.readers import Column, _limits, read_cells, read_table, sheet_names

SERIES = [Column("year", "year"), Column("value", allow_missing=True)]
ROWS = [["year", "value"], [2001, 1.5], [2002, 2.5]]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def workbook(tmp_path):
    """Write sheets of rows, then replace `old` by `new` in the XML of the first."""

    def write(*sheets, old=None, new=None):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in zip("ABC", sheets, strict=False):
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        path = tmp_path / "book.xlsx"
        book.save(path)
        if old is not None:
            with zipfile.ZipFile(path) as archive:
                parts = {name: archive.read(name) for name in archive.namelist()}
            xml = parts[SHEET].replace(b" />", b"/>").replace(b"<v></v>", b"<v/>")
            assert old in xml
            parts[SHEET] = xml.replace(old, new)
            with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
                for name, content in parts.items():
                    archive.writestr(name, content)
        return path

    return write


def test_typed_cells_become_plain_text(workbook):
    path = workbook([["a", "b", "c", "d"], [3.0, True, 1.234, "007"], [1e15, False, 0.005, None]])
    for kind in ("text", "mixed"):
        assert read_table(path, [], other=kind).fillna("∅").to_numpy().tolist() == [
            ["3", "true", "1.234", "007"],
            ["1000000000000000", "false", "0.005", "∅"],
        ]


def test_leading_zeros_that_come_from_a_format(workbook):
    path = workbook([["firm", "value"], [7, 1]])
    book = openpyxl.load_workbook(path)
    book.active["A2"].number_format = book.active["B2"].number_format = "0000"
    book.save(path)
    table = read_table(path, [Column("firm", "text"), Column("value")])
    assert table.to_dict("list") == {"firm": ["0007"], "value": [1.0]}


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=B2*2", "the cell is a formula that was saved without its result"),
        ("#DIV/0!", "'#DIV/0!' is a spreadsheet error"),
        (True, "'true' is not a number"),
        ("1,234", "'1,234' is ambiguous"),
    ],
)
def test_a_bad_cell_is_located(workbook, cell, message):
    with pytest.raises(DataError, match=f"book.xlsx, sheet 'A', row 4, column 'value': {message}"):
        read_table(workbook([*ROWS, [2003, cell]]), SERIES)


def test_a_formula_gives_its_saved_result_but_not_a_placeholder(workbook):
    rows = [*ROWS, [2003, "=B2*2"]]
    path = workbook(rows, old=b"<v/>", new=b"<v>3</v>")
    assert list(read_table(path, SERIES)["value"]) == [1.5, 2.5, 3]
    path = workbook(rows, old=b'"B4"><f>', new=b'"B4" t="str"><f>')
    assert read_table(path, SERIES)["value"].isna().tolist() == [False, False, True]
    with pytest.raises(DataError, match="without its result"):
        read_table(workbook(rows, old=b"<v/>", new=b"<v>0</v>"), SERIES)


@pytest.mark.parametrize("size", [b"A1:B2", b"A1:XFD1048576"])
def test_the_declared_size_of_a_sheet_is_ignored(workbook, size):
    assert read_cells(workbook(ROWS, old=b"A1:B3", new=size)) == ROWS


def test_choosing_a_sheet(workbook):
    path = workbook([["Contents"]], ROWS, ROWS[:2])
    assert sheet_names(path) == ["A", "B", "C"]
    assert len(read_table(path, SERIES, sheet="c")) == 1
    with pytest.raises(DataError, match="any of the sheets 'B', 'C'"):
        read_table(path, SERIES)
    with pytest.raises(DataError, match=r"no sheet 'D'\. Its sheets are 'A', 'B', 'C'"):
        read_cells(path, "D")
    book = openpyxl.load_workbook(path)
    book["C"].sheet_state = "hidden"
    book.save(path)
    assert len(read_table(path, SERIES)) == 2


def test_an_old_workbook():
    path = Path(__file__).with_name("synthetic_panel.xls")
    columns = [Column(name, "text") for name in ("firm", "listed")]
    columns += [Column("year", "year"), Column("sales", allow_missing=True)]
    assert read_table(path, columns).fillna(-1).to_dict("index") == {
        4: {"firm": "007", "listed": "true", "year": 2001, "sales": 1.234},
        5: {"firm": "12", "listed": "false", "year": 2002, "sales": -1},
    }
    with pytest.raises(DataError, match="row 5, column 'Margin': '#DIV/0!'"):
        read_table(path, [*columns, Column("margin")])


@pytest.mark.parametrize(
    ("rows", "unit"),
    [
        (b" " * 20_000_000, "bytes once expanded"),
        (b'<row r="9000"><c r="XFD9000"><v>1</v></c></row>', "cells"),
        (b'<row r="999999999"><c r="A999999999"><v>1</v></c></row>', "rows"),
    ],
    ids=["padding", "far column", "far row"],
)
def test_a_small_workbook_that_expands_hugely(workbook, rows, unit):
    path = workbook(ROWS, old=b"</sheetData>", new=rows + b"</sheetData>")
    with pytest.raises(DataError, match=f"too large: .* {unit}, and the limit"):
        read_cells(path)


def test_a_small_parquet_file_that_expands_hugely(tmp_path):
    path = tmp_path / "table.parquet"
    pq.write_table(pa.table({"value": pa.nulls(_limits.ROWS + 1)}), path)
    with pytest.raises(DataError, match="20,000,001 rows"):
        read_table(path, SERIES)
    repeated = pa.DictionaryArray.from_arrays(np.zeros(50_000, "int32"), ["x" * 100_000])
    pq.write_table(pa.table({"name": repeated}), path, store_schema=False, write_statistics=False)
    with pytest.raises(DataError, match="5,000,000,000 bytes of text"):
        read_table(path, [Column("name", "text")])


WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "dta": lambda frame, path: frame.to_stata(path, write_index=False, version=118),
    "parquet": lambda frame, path: frame.to_parquet(path),
}


def written(tmp_path, suffix, frame):
    path = tmp_path / f"table.{suffix}"
    WRITERS[suffix](frame, path)
    return path


@pytest.mark.parametrize("suffix", WRITERS)
@pytest.mark.parametrize("limit", ["FILE_BYTES", "ROWS", "COLUMNS", "CELLS"])
def test_each_limit_holds_in_each_format(tmp_path, monkeypatch, suffix, limit):
    path = written(tmp_path, suffix, pd.DataFrame(ROWS[1:], columns=ROWS[0]))
    monkeypatch.setattr(_limits, limit, 1)
    with pytest.raises(DataError, match=r"too large.* the limit is 1\."):
        read_table(path, SERIES)


def test_the_limits_admit_a_national_panel():
    assert _limits.ROWS > 6_600_000
    assert _limits.CELLS > 6_600_000 * 15
    assert _limits.FILE_BYTES > 6_600_000 * 15 * 25


@pytest.mark.parametrize("suffix", ["xlsx", "dta", "parquet"])
def test_a_truncated_file(tmp_path, suffix):
    path = written(tmp_path, suffix, pd.DataFrame({"year": range(1000, 3000), "value": 1.5}))
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(DataError, match=f"Cannot read .*table.{suffix} .* damaged"):
        read_table(path, SERIES)


@pytest.mark.parametrize("suffix", ["dta", "parquet"])
def test_stored_types_read_as_they_are_shown(tmp_path, suffix):
    frame = pd.DataFrame(
        {
            "firm": [12345678901234.0, 2.0],
            "year": pd.Categorical(["2001", "2005"]),
            "value": np.array([0.1, 123456792], dtype="float32"),
        }
    )
    table = read_table(written(tmp_path, suffix, frame), [Column("firm", "text"), *SERIES])
    assert table.to_numpy().tolist() == [["12345678901234", 2001, 0.1], ["2", 2005, 123456792]]


@pytest.mark.parametrize(
    "index", [pd.RangeIndex(2001, 2003), pd.period_range("2001", "2002", freq="Y")]
)
def test_years_in_a_pandas_index(tmp_path, index):
    frame = pd.DataFrame({"value": [Decimal("1.234"), None]}, index=index.rename("year"))
    table = read_table(written(tmp_path, "parquet", frame), SERIES)
    assert table.fillna(-1).to_dict("list") == {"year": [2001, 2002], "value": [1.234, -1]}


def test_parquet_encodings_and_types(tmp_path):
    path = tmp_path / "table.parquet"
    table = pa.table({"firm": ["a1", "a2"], "lists": [[1], [2]]})
    pq.write_table(table, path, use_dictionary=False, column_encoding={"firm": "DELTA_BYTE_ARRAY"})
    assert list(read_table(path, [Column("firm", "text")])["firm"]) == ["a1", "a2"]
    with pytest.raises(DataError, match="column 'lists': values of type list"):
        read_table(path, [Column("lists")])
