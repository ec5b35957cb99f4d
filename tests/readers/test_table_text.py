"""Delimited files: what is read, and what is refused with a message that says where."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from scalebook.errors import DataError
from scalebook.readers import Column, parse_renames, read_cells, read_table, sheet_names

PANEL = [Column("firm", "text"), Column("year", "year"), Column("sales", positive=True)]
SCENARIO = [Column("scenario", "text", required=False)]
START = "firm,year,sales\na,2001,1.5\n"


@pytest.fixture
def read(tmp_path):
    def call(text, columns=PANEL, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_table(path, columns, **options)

    return call


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b,2002,many", "row 3, column 'sales': 'many' is not a number"),
        ("b,2002,5%", "row 3, column 'sales': '5%' .* percent sign"),
        ("b,2002,-", "row 3, column 'sales': '-' is not a number, .* zero or missing"),
        ("b,2002,inf", "row 3, column 'sales': 'inf' is not a finite"),
        ("b,2002,0", "row 3, column 'sales': '0' must be positive"),
        ("b,2002,NA", "row 3, column 'sales': 'NA' is missing"),
        ("b,2002,#REF!", "row 3, column 'sales': '#REF!' is a spreadsheet error"),
        ('b,2002,"2,5"', r"row 3, column 'sales': '2,5' .* decimal point \(row 2 has '1.5'\)"),
        ('b,2002,"1,23,4"', "row 3, column 'sales': '1,23,4' is not a number"),
        ("b,2002.5,1", "row 3, column 'year': '2002.5' is not a year"),
        ("b,37256,1", "row 3, column 'year': '37256' is not a year"),
        ("b,02,1", "row 3, column 'year': '02' is not a year"),
        ("b,1/2/03,1", "row 3, column 'year': '1/2/03' is not a year"),
        ("b,2002Q1,1", "row 3, column 'year': '2002Q1' is not a year"),
        (",2002,1", "row 3, column 'firm': the cell is missing"),
        (".,2002,1", "row 3, column 'firm': '.' is missing"),
        ("\n,,7", "row 4, column 'firm': the cell is missing"),
        ("\nTotal of all firms,,7", "row 4, column 'year': the cell is missing"),
        ("\nacme_holding_company,,", "row 4, column 'year': the cell is missing"),
        ("\n,,to be filled in", "row 4, column 'firm': the cell is missing"),
        ("\nb,,", "row 4, column 'year': the cell is missing"),
        ("Acme Holding Company,NA,NA", "row 3, column 'year': 'NA' is missing"),
        ("b,2002", "row 3: .* has 2 fields, but the table has 3"),
        ("b", "row 3: .* has 1 field, but the table has 3"),
        ("b,2002,2,5", "row 3: .* has 4 fields, .* quotation marks"),
        ("Source: a survey\nb,2002,1", "row 3: .* has 1 field"),
        ('"b,2002,1\nc,2002,1', "row 3: a quotation mark is not closed"),
        ('"b,2002,1\n"c",2002,1', "row 3: a quotation mark is not closed"),
        ('b,2002,"1', "row 3: a quotation mark is not closed"),
        ("b,2001,1\na,2001-12-31,2", "row 4: duplicate of row 2, .* firm 'a' and year 2001"),
    ],
)
def test_a_bad_row_is_located(read, row, message):
    with pytest.raises(DataError, match=r"table\.csv, " + message):
        read(START + row + "\n", unique=("firm", "year"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("firm,year,sales\n\n", "no rows of data"),
        ("firm,year,SALES,Sales \na,2001,1,2", r"columns 3 \('SALES'\) and 4 \('Sales'\)"),
        ("firm,year,x,salse\na,2001,1,2", "nearest headers are 'salse', 'x'.*your header=sales"),
        ("firm,year,sales\na,2001,1,5\nb,2001,2,5", "row 2: .* has 4 fields"),
        ("firm,year,sales,\na,2001,1,5", "row 2, column 4: '5' has no header"),
        ("firm,year,sales,x\na,2001,1,2,\nb,2001,1,2,\nc,2001,1,", "row 4: .* has 4 fields"),
        ("firm,year,sales\nГазпром,2001,1".encode("cp1251"), "line 2: .* Save it as UTF-8"),
        ("firm,year,sales\nCafé,2001,1\n".encode() + b"Caf\xe9,2002,1", "line 2: .* 'Ã©'"),
        ("firm,year,sales\na\0,2001,1", "NUL characters"),
        ("<html><table>", "holds HTML"),
        (b"\x89PNG\x00\x00\x81", "is not text"),
    ],
)
def test_a_bad_file_is_explained(read, text, message):
    with pytest.raises(DataError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("rows", "decimal", "sales"),
    [
        ("a,2001,1.234,1\nb,2001,5.678,2", None, [1.234, 5.678]),
        ('a,2001,"1,234",1\nb,2001,5.5,2', None, [1234, 5.5]),
        ('a,2001,"1,234",1\nb,2001,"1,234,567",2', None, [1234, 1234567]),
        ('a,2001,"1,234",0.5', None, [1234]),
        ('a,2001,"1,234",1', "point", [1234]),
        ('a,2001,"1,234",1', "comma", [1.234]),
        ("a;2001;1.234;0,5", "auto", [1234]),
        ("a;2001;1,234;0,5", None, [1.234]),
        ("a;2001;1,234;1\nb;2001;0,125;1", None, [1.234, 0.125]),
        ("a\t2001\t1.234\t0,5", None, [1234]),
        ("a;2001;1,234e2;1", None, [123.4]),
    ],
)
def test_the_file_or_the_option_settles_the_decimal_mark(read, rows, decimal, sales):
    header = rows[1].join(["firm", "year", "sales", "unread\n"])
    assert list(read(header + rows, decimal=decimal)["sales"]) == sales


@pytest.mark.parametrize(
    "rows",
    [
        'a,2001,"1,234"\nb,2001,987',
        "a;2001;1,234",
        "a;2001;1.234",
        "a\t2001\t1.234",
        'a,2001,1.234\nb,2001,"2,5"',
        "a;2001;1.234\n10.1;2001;5",
    ],
)
def test_what_the_file_does_not_settle_is_refused(read, rows):
    header = rows[1].join(["firm", "year", "sales\n"])
    with pytest.raises(DataError, match=r"row 2, column 'sales': .* 1234 or 1\.234.*data_decimal"):
        read(header + rows)


@pytest.mark.parametrize("firm", ["Note: merged", "# 12", "Source", "* Star Trading Company"])
def test_a_last_row_with_values_is_not_a_note(read, firm):
    assert list(read(f"{START}\n{firm},2002,3\n")["firm"]) == ["a", firm]


def test_renaming_takes_the_place_of_a_column_with_our_name(read):
    rename = parse_renames(["Firm ID = firm", "turnover=Sales"])
    table = read("FIRM_ID,year,sales,Turnover\na,2001,1,2", rename=rename)
    assert table.to_dict("list") == {"firm": ["a"], "year": [2001], "sales": [2.0]}


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        (["firm"], "your header=our name"),
        (["a=firm", "a=year"], "renamed to both"),
        (["firm=id"], "names to choose from are firm, year, sales"),
        (["firn=firm"], "no column 'firn' to rename. The nearest headers are 'firm'"),
    ],
)
def test_a_bad_renaming_is_explained(read, pairs, message):
    with pytest.raises(DataError, match=message):
        read(START, rename=parse_renames(pairs))


def test_optional_columns_and_missing_years(read):
    columns = [Column("born", "year", allow_missing=True), Column("size", required=False)]
    table = read("firm,born\na,1999\nb,NA", columns)
    assert list(table) == ["born"]
    assert table["born"].tolist() == [1999, pd.NA]


def test_scenario_cells_stay_as_typed(read):
    text = (
        "Scenario,Span of control.Blue Collar,Rule\nNA,0.30,none\nnone,,007\nbase case,NA,\nlast,,"
    )
    assert read(text, SCENARIO, other="text").fillna("∅").to_dict("list") == {
        "scenario": ["NA", "none", "base case", "last"],
        "span_of_control.Blue Collar": ["0.30", "∅", "∅", "∅"],
        "rule": ["none", "007", "∅", "∅"],
    }


def test_mixed_columns_respell_numbers_only(read):
    text = "My sweep\n\nrate;size;data\n0,005;1.234;a,b.csv\n-1,5E-3;007;v1.2\n\nSource: me"
    assert read(text, SCENARIO, other="mixed").to_dict("list") == {
        "rate": ["0.005", "-1.5E-3"],
        "size": ["1234", "007"],
        "data": ["a,b.csv", "v1.2"],
    }


@pytest.mark.parametrize("text", ["a;b\n1,234;x", "a;b\n1.234;0,5\n0.5;0,5"])
def test_mixed_columns_refuse_ambiguity(read, text):
    with pytest.raises(DataError, match=r"row 2, column 'a': .* is ambiguous"):
        read(text, SCENARIO, other="mixed")


@pytest.mark.parametrize("text", ["rate\n0.5\n2", "My sweep\nrate\n0.5\n2", "rate\n\n0.5\n2\n"])
def test_a_table_of_one_column(read, text):
    assert read(text, SCENARIO, other="number").to_dict("list") == {"rate": [0.5, 2]}


def test_kept_columns_need_headers(read):
    with pytest.raises(DataError, match="row 2, column 2: '5' has no header"):
        read("scenario,,rate\na,5,1", SCENARIO, other="text")


def test_spaces_around_quoted_cells(read):
    text = '"A title" \n"firm" , "year","sales" \n "a, b" ,2001, "1.5" \n"c\nd" ,2001,2\n-----\n'
    assert read(text).to_numpy().tolist() == [["a, b", 2001, 1.5], ["c\nd", 2001, 2]]


def test_names_that_look_the_same_are_the_same(read):
    table = read("firm,year,sales\nCaf\u00e9,2001,1\nCafe\u0301,2002,1")
    assert list(table["firm"]) == ["Caf\u00e9"] * 2


def test_mixed_columns_have_one_spelling_of_booleans(read):
    assert list(read("a\nTRUE\nFalse\nTruly", [], other="mixed")["a"]) == ["true", "false", "Truly"]


def test_the_encoding_option(read):
    content = "firm,year,sales\nŁódź,2001,1".encode("cp1250")
    assert list(read(content, encoding="cp1250")["firm"]) == ["Łódź"]
    with pytest.raises(DataError, match="'latin-99' is not an encoding"):
        read(content, encoding="latin-99")


def test_a_long_file_is_exact_to_its_last_row(read):
    sales = np.random.default_rng(0).lognormal(size=300_000)
    lines = "".join(f"{row:07d},2001,{value!r}\n" for row, value in enumerate(sales.tolist()))
    table = read("firm,year,sales\n" + lines + "\nSource: synthetic\n", unique=("firm", "year"))
    assert np.array_equal(table["sales"], sales)
    assert table.loc[300_001, "firm"] == "0299999"
    with pytest.raises(DataError, match="row 300002, column 'sales'"):
        read("firm,year,sales\n" + lines + "z,2001,x\n")


def test_the_raw_grid_is_rectangular(tmp_path):
    path = tmp_path / "grid.csv"
    path.write_text("Title\na;b\n01;\n2,5;x\n", encoding="utf-8")
    assert read_cells(path) == [["Title", None], ["a", "b"], ["01", None], ["2,5", "x"]]
    assert sheet_names(path) == []


def test_paths_that_are_not_files(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(DataError, match="Cannot read"):
            read_table(path, PANEL)


def test_importing_the_readers_loads_no_heavy_library():
    code = "import sys, scalebook.readers; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "scalebook.readers" in loaded
    assert not {"pandas", "pyarrow", "openpyxl", "xlrd"} & set(loaded)
