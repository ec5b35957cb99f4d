"""A table written in any mixture of untidy forms reads back equal."""

import csv
import datetime
import io
import random

import numpy as np
import openpyxl
import pandas as pd
import pytest

from scalebook.readers import Column, _datasets, _delimited, _workbooks, read_table

COLUMNS = [
    Column("firm", "text"),
    Column("year", "year"),
    Column("sales", positive=True),
    Column("wage_bill", allow_missing=True),
]
FIRMS = ["007", "0070", "7", "NA", "Société Générale", "Smith, Jones; Co", '5" Disk', "a\nb", "1e5"]
TITLES = ["Synthetic panel", "Firms, by year; thousands of euros", "Table 1, 2020", "Year", ""]
NOTES = [
    "Source: made up, for a test, 2020",
    "Notes:",
    "* Provisional",
    "Amounts are in thousands of euros.",
    "# written by a script",
]
YEARS = ["{}", "{}.0", "{}-12-31", "31/12/{}", "1.1.{}", "01jan{}", "{}-01-01 00:00:00", "Dec {}"]
SPELLINGS = [str, str.upper, lambda name: f" {name.replace('_', ' ').title()} "]


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    """Put the seams between batches inside these small tables."""
    monkeypatch.setattr(_delimited, "BLOCK_CHARACTERS", 211)
    monkeypatch.setattr(_datasets, "BATCH_ROWS", 7)
    monkeypatch.setattr(_workbooks, "BATCH_ROWS", 7)


def random_table(rng):
    keys = [(firm, year) for firm in FIRMS for year in range(1998, 2003)]
    rows = [
        (
            firm,
            year,
            round(1 + 10 ** rng.uniform(-1, 7), rng.choice([0, 1, 2, 3, 6])),
            np.nan if rng.random() < 0.2 else round(rng.uniform(-5000, 5000), rng.choice([0, 3])),
        )
        for firm, year in rng.sample(keys, rng.randint(0, 30))
    ]
    # This row settles the decimal mark, wherever it falls.
    rows.insert(rng.randint(0, len(rows)), ("0", 2010, 1234.5, 0.25))
    return pd.DataFrame(rows, columns=[column.name for column in COLUMNS])


def spell(number, decimal, group, missing):
    if np.isnan(number):
        return missing
    text = f"{number:,}".removesuffix(".0")
    return text.translate(str.maketrans({",": group, ".": decimal}))


def untidy_rows(table, rng, number, year):
    """The header and data in shuffled columns among empty rows, and each data row's offset."""
    order = rng.sample(range(5), 5)
    rows = [list(map(rng.choice(SPELLINGS), [*table.columns, "remark"]))]
    offsets = []
    for firm, when, sales, wages in table.itertuples(index=False):
        if rng.random() < 0.1:
            rows.append([None] * 5)
        offsets.append(len(rows))
        rows.append([firm, year(when), number(sales), number(wages), rng.choice([None, "seen"])])
    return [[row[position] for position in order] for row in rows], offsets


def margins(rng):
    notes = rng.sample(NOTES, rng.randint(0, 3))
    return rng.sample(TITLES, rng.randint(0, 3)), [""] * rng.randint(0, 2) + notes


def check(path, table, row_numbers):
    found = read_table(path, COLUMNS, unique=("firm", "year"))
    assert list(found.index) == list(row_numbers)
    pd.testing.assert_frame_equal(found.reset_index(drop=True), table, check_exact=True)


@pytest.mark.parametrize("seed", range(120))
def test_delimited_text(seed, tmp_path):
    rng = random.Random(seed)
    table = random_table(rng)
    delimiter, decimal = rng.choice(",;\t|"), rng.choice(".,")
    group = rng.choice(["", "", "," if decimal == "." else ".", " ", "\u00a0", "'"])
    missing = rng.choice(["", "NA", ".", "..", "...", "n/a", "NaN"])
    rows, offsets = untidy_rows(
        table, rng, lambda x: spell(x, decimal, group, missing), rng.choice(YEARS).format
    )
    above, below = margins(rng)
    newline = rng.choice(["\n", "\r\n", "\r"])
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator="\n")
    declared = rng.random() < 0.2
    text.write(f"sep={delimiter}\n" * declared)
    if rng.random() < 0.5:
        writer.writerows([[line, "", "", "", ""] for line in above] + rows)
        writer.writerows([line, "", "", "", ""] for line in below)
    else:
        text.writelines(line + "\n" for line in above)
        writer.writerows(rows)
        text.write("\n".join(below))
    path = tmp_path / rng.choice(["panel.csv", "panel.tsv", "panel.txt", "panel.xls", "panel"])
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
    path.write_bytes(text.getvalue().replace("\n", newline).encode(encoding))
    check(path, table, np.add(offsets, len(above) + declared + 1))


@pytest.mark.parametrize("seed", range(30))
def test_workbooks(seed, tmp_path):
    rng = random.Random(seed)
    table = random_table(rng)
    decimal, group = rng.choice([".,", ",."])

    def number(x):
        if x == 1234.5 or np.isnan(x) or rng.random() < 0.3:
            return spell(x, decimal, group, rng.choice([None, "NA", "..."]))
        return x

    year = rng.choice([int, str, lambda year: datetime.date(year, 12, 31)])
    rows, offsets = untidy_rows(table, rng, number, year)
    above, below = margins(rng)
    book = openpyxl.Workbook()
    book.active.append(["About this workbook"])
    sheet = book.create_sheet("Data")
    indent = [None] * rng.randint(0, 2)
    for row in [[line] for line in above] + rows + [[line] for line in below]:
        sheet.append(indent + row)
    path = tmp_path / rng.choice(["panel.xlsx", "panel.xls", "panel.csv"])
    book.save(path)
    check(path, table, np.add(offsets, len(above) + 1))


@pytest.mark.parametrize("seed", range(40))
def test_stata_and_parquet(seed, tmp_path):
    rng = random.Random(seed)
    table = random_table(rng)
    stored = table.assign(remark="seen")
    if rng.random() < 0.5:
        stored["firm"] = stored["firm"].astype("category")
    if rng.random() < 0.5:
        stored["year"] = pd.to_datetime(stored["year"].astype(str) + "-06-30")
    if rng.random() < 0.3:
        stored["sales"] = [spell(x, ",", ".", "") for x in stored["sales"]]
    stored = stored[rng.sample(list(stored), 5)].rename(columns=rng.choice(SPELLINGS[:2]))
    path = tmp_path / rng.choice(["panel", "panel.csv"])
    if seed % 2:
        stored.to_stata(path, write_index=False, version=rng.choice([114, 117, 118]))
    else:
        stored.to_parquet(path, row_group_size=5, use_dictionary=rng.random() < 0.5)
    check(path, table, range(1, len(table) + 1))
