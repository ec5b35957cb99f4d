"""Readers for BEA and BEA-BLS workbooks as downloaded. All but one return a panel by BEA code.

Industries are found by name and years by their header, so titles and line numbers may move.
"""

import functools
import math
import os
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from scalebook.core._python_only import python_only
from scalebook.errors import DataError
from scalebook.papers.computerization._data.panels import classification
from scalebook.papers.computerization._model.accounting import chained
from scalebook.papers.computerization._model.inputs import FIRST_YEAR
from scalebook.readers import read_cells, sheet_names

File = str | os.PathLike[str]
# Each input's parts, as (nominal value, quantity index) in the two production accounts.
_HISTORICAL_PARTS = {
    "computers": [("vkit", "qkit"), ("vksoft", "qks")],
    "capital": [("vkrd", "qkrd"), ("vkart", "qka"), ("vkoth", "qko")],
}
_RECENT_PARTS = {
    name: [(f"Capital_{kind} Compensation", f"Capital_{kind}_Quantity") for kind in kinds]
    for name, kinds in (("computers", ("IT", "Software")), ("capital", ("R&D", "Art", "Other")))
}
_RECENT_LABOR = ("Labor_Col Compensation", "Labor_NoCol Compensation")
_INCOMES = {"computers": "computer_income", "capital": "capital_income"}
_ASSET_TOTALS = ("EQ00", "ST00", "IP00")
# As text, 94.491 may be a spreadsheet's way of writing 94,491.
_GROUPED_BY_POINTS = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
_COMPUTER_ASSETS = (*(f"EP1{letter}" for letter in "ABCDEFGH"), "ENS1", "ENS2", "ENS3")
_INVESTMENT_SERIES = {"A008RC": "nonresidential", "B935RC": "hardware", "B985RC": "software"}


@python_only("Reading a workbook")
def read_value_added(path: File) -> pd.DataFrame:
    """`value_added` and its `price`, from GDP by Industry."""
    _refuse_later_release(path)
    sheets = _read_sheets(path, ("VA", "ChainPriceIndexes"), "BEA's value added by industry")
    return _panel(path, {"value_added": sheets["VA"], "price": sheets["ChainPriceIndexes"]})


@python_only("Reading a workbook")
def read_fixed_assets(path: File) -> pd.DataFrame:
    """`computer_stock` (hardware and software) and `capital_stock` (the rest), at current cost."""
    _require_sheets(path, ["Datasets"], "BEA's detailed nonresidential fixed assets")
    labels, table = _year_columns(path, "Datasets")
    table.index = pd.Index([str(next(filter(None, row), "")).strip() for row in labels])

    def total(assets: Sequence[str]) -> pd.DataFrame:
        columns = {}
        for code, parts in classification()["fixed_asset_codes"].items():
            series = [f"K1N{part}1{asset}.A" for part in parts.split() for asset in assets]
            if missing := [name for name in series if name not in table.index]:
                raise DataError(
                    f"{path} has no series {missing[0]}. Is it the net stocks at current cost? "
                    "The workbooks of investment, depreciation and fixed-cost stocks look alike."
                )
            columns[code] = table.loc[series].sum(skipna=False)
        return pd.DataFrame(columns)

    if table.index.has_duplicates:
        table = table[~table.index.duplicated()]
    computers = total(_COMPUTER_ASSETS)
    stocks = {"capital_stock": total(_ASSET_TOTALS) - computers, "computer_stock": computers}
    return _panel(path, stocks, may_be_zero=["computer_stock"])


@python_only("Reading a workbook")
def read_historical_account(path: File) -> pd.DataFrame:
    """Value added, `hours`, and each input's income and quantity, from the experimental account."""
    sheet = "1963-2016"
    _require_sheets(path, [sheet], "the experimental BEA-BLS production account")
    grid = read_cells(path, sheet)
    top = next((n for n, row in enumerate(grid) if "yr" in map(_key, row)), None)
    if top is None:
        raise DataError(f"{path}, sheet {sheet}: no row of variable names, such as 'yr'.")
    table = pd.DataFrame(grid[top + 1 :], columns=[_key(cell) for cell in grid[top]], dtype=object)

    def column(name: str) -> pd.Series:
        if list(table.columns).count(name) != 1:
            raise DataError(f"{path}, sheet {sheet}: expected one column named {name!r}.")
        return table[name]

    keys = pd.DataFrame({"year": column("yr").map(_year), "code": _codes(column("description"))})
    keys = keys.dropna().astype({"year": int})
    _require_industries(path, sheet, keys["code"])
    for row in keys.index[keys.duplicated()]:
        raise DataError(f"{path}, sheet {sheet}, row {top + row + 2}: this row repeats another.")

    def wide(name: str) -> pd.DataFrame:
        cells = column(name)[keys.index].items()
        long = keys.assign(value=[_value(x, path, sheet, top + row + 2) for row, x in cells])
        return long.pivot(index="year", columns="code", values="value")[classification().index]

    gross, inputs, hours = wide("go"), wide("ii"), wide("hrs")
    value_added = gross - inputs
    # Double deflation: gross output is a Törnqvist aggregate of inputs and value added.
    quantities = {name: wide(name) for name in ("goqi", "iiqi")}
    given = _panel(path, {"value_added": value_added, "inputs": inputs} | quantities)
    value_added, inputs = given["value_added"], given["inputs"]
    share = (inputs / (inputs + value_added)).rolling(2).mean()
    growth = (np.log(given["goqi"]).diff() - share * np.log(given["iiqi"]).diff()) / (1 - share)
    variables = {
        "value_added": value_added,
        "price": value_added / np.exp(growth.fillna(0).cumsum()),
        "labor_income": wide("vlcol") + wide("vln"),
        "labor": hours,
        "hours": hours,
    }
    for name, parts in _HISTORICAL_PARTS.items():
        variables |= _combined(name, [(wide(value), wide(index)) for value, index in parts])
    return _panel(path, variables)


@python_only("Reading a workbook")
def read_recent_account(path: File) -> pd.DataFrame:
    """The same from the official account, whose hours are only an index, `labor`."""
    names = ["Value Added", "VA_Quantity", "Labor Hours_Quantity", *_RECENT_LABOR]
    names += [name for parts in _RECENT_PARTS.values() for part in parts for name in part]
    sheets = _read_sheets(path, names, "the BEA-BLS production account with capital detail")
    variables = {
        "value_added": sheets["Value Added"],
        "price": sheets["Value Added"] / sheets["VA_Quantity"],
        "labor_income": sheets[_RECENT_LABOR[0]] + sheets[_RECENT_LABOR[1]],
        "labor": sheets["Labor Hours_Quantity"],
    }
    for name, parts in _RECENT_PARTS.items():
        variables |= _combined(name, [(sheets[a], sheets[b]) for a, b in parts])
    return _panel(path, variables)


def read_investment(path: File) -> pd.DataFrame:
    """`nonresidential` investment by year, and its `hardware` and `software`: NIPA table 1.5.5."""
    sheet = "T10505-A"
    _require_sheets(path, [sheet], "section 1 of the national accounts")
    labels, table = _year_columns(path, sheet)
    columns = {}
    for code, name in _INVESTMENT_SERIES.items():
        rows = [n for n, cells in enumerate(labels) if _key(code) in map(_key, cells)]
        if len(rows) != 1:
            raise DataError(f"{path}, sheet {sheet}: expected one row for the series {code}.")
        columns[name] = table.iloc[rows[0]]
    return pd.DataFrame(columns).rename_axis("year")


def _combined(
    name: str, parts: Sequence[tuple[pd.DataFrame, pd.DataFrame]]
) -> dict[str, pd.DataFrame]:
    """The income and the Törnqvist quantity of an input with several parts."""
    income = pd.concat([value for value, _ in parts]).groupby(level=0).sum(skipna=False)
    points = pd.DataFrame(0.0, index=income.index, columns=income.columns)
    for value, index in parts:
        share = (value / income).to_numpy()
        levels = index.reindex(income.index)
        # An asset that an industry does not yet own has an index of zero and no growth.
        levels = levels.mask((levels == 0) & (share < 0.01), levels.where(levels > 0).bfill())
        levels = levels.mask((index == 0) & levels.isna(), 1.0)
        with np.errstate(all="ignore"):
            points += chained(share, levels.to_numpy())
    return {_INCOMES[name]: income, name: np.exp(points / 100)}


def _panel(
    path: File, variables: dict[str, pd.DataFrame], may_be_zero: Sequence[str] = ()
) -> pd.DataFrame:
    """Join the variables over the years in which every industry is reported."""
    panel = pd.concat(variables, axis=1).sort_index().rename_axis("year")
    complete = panel.index[panel.notna().all(axis=1)]
    if complete.empty:
        raise DataError(f"{path} has no year in which every industry is reported.")
    panel = panel.reindex(pd.RangeIndex(complete[0], complete[-1] + 1, name="year"))
    is_allowed_zero = (panel == 0) & panel.columns.get_level_values(0).isin(may_be_zero)
    is_valid = (np.isfinite(panel) & (panel > 0)) | is_allowed_zero
    for row, position in np.argwhere(~is_valid.to_numpy()):
        variable, code = panel.columns[position]
        name = classification().loc[code, "name"]
        raise DataError(
            f"{path}: {variable} of {name!r} in {panel.index[row]} is missing or not positive."
        )
    return panel


def _read_sheets(path: File, sheets: Sequence[str], kind: str) -> dict[str, pd.DataFrame]:
    """Sheets with industries down and years across, each as (years, BEA codes)."""
    _require_sheets(path, sheets, kind)
    tables = {}
    for sheet in sheets:
        labels, table = _year_columns(path, sheet)
        codes = [next(filter(None, _codes(row)), None) for row in labels]
        _require_industries(path, sheet, codes)
        table = table.set_axis(codes).loc[classification().index]
        for code in table.index[table.index.duplicated()]:
            name = classification().loc[code, "name"]
            raise DataError(f"{path}, sheet {sheet}: {name!r} has two rows.")
        tables[sheet] = table.T
    return tables


def _year_columns(path: File, sheet: str) -> tuple[list[list[Any]], pd.DataFrame]:
    """Below the first row of consecutive years: each row's leading cells, and its numbers."""
    grid = read_cells(path, sheet)
    for top, header in enumerate(grid):
        years = {n: year for n, cell in enumerate(header) if (year := _year(cell))}
        if len(years) > 1 and min(years) > 0 and set(np.diff(list(years.values()))) == {1}:
            rows = grid[top + 1 :]
            numbers = [
                [_value(row[n], path, sheet, line) for n in years]
                for line, row in enumerate(rows, top + 2)
            ]
            table = pd.DataFrame(numbers, columns=list(years.values()), dtype=float)
            return [row[: min(years)] for row in rows], table
    raise DataError(f"{path}, sheet {sheet}: no header row of consecutive years.")


def _refuse_later_release(path: File) -> None:
    """BEA's later `ValueAdded.xlsx` has a sheet for each table, and begins in the late 1990s."""
    present = sheet_names(path)
    tables = [sheet for sheet in present if re.fullmatch(r"TVA\d+-A", sheet)]
    if tables and "VA" not in present:
        sheet = "TVA105-A" if "TVA105-A" in tables else tables[0]  # value added itself
        first = _year_columns(path, sheet)[1].columns[0]
        fault = (
            f"it begins in {first}, and the chapter needs {FIRST_YEAR}"
            if first > FIRST_YEAR
            else "the chapter cannot read its layout"
        )
        raise DataError(
            f"{path} is a newer release of BEA's value added by industry: {fault}. "
            "Give the release of April 2018, GDPbyInd_VA_1947-2017.xlsx."
        )


def _require_sheets(path: File, sheets: Sequence[str], kind: str) -> None:
    present = sheet_names(path)
    if missing := [sheet for sheet in sheets if sheet not in present]:
        raise DataError(
            f"{path} has no sheet {missing[0]!r}, so it is not the workbook of {kind} as "
            "downloaded. docs/computerization.md lists the workbooks."
        )


def _require_industries(path: File, sheet: str, codes: Iterable[str | None]) -> None:
    names = classification()["name"]
    if missing := list(names[~names.index.isin(list(codes))]):
        raise DataError(
            f"{path}, sheet {sheet}: {len(missing)} of Table 1's industries are missing, "
            f"such as {missing[0]!r}."
        )


def _codes(cells: Iterable[Any]) -> list[str | None]:
    known = _codes_by_name()
    return [known.get(_key(cell)) for cell in cells]


@functools.cache
def _codes_by_name() -> dict[str, str]:
    names = classification()[["name", "other_name"]]
    return {_key(name): code for code, *both in names.itertuples() for name in both if name}


def _key(cell: Any) -> str:
    """A label without its case, spacing and punctuation."""
    return re.sub(r"[^a-z0-9]", "", str(cell).lower())


def _year(cell: Any) -> int | None:
    number = _number(cell)
    return int(number) if 1900 <= number <= 2100 and number.is_integer() else None


def _value(cell: Any, path: File, sheet: str, row: int) -> float:
    """A cell of data. Text that holds digits must be a number beyond doubt."""
    number = _number(cell)
    has_digits = isinstance(cell, str) and any(map(str.isdigit, cell))
    if has_digits and (math.isnan(number) or _GROUPED_BY_POINTS.fullmatch(cell.strip())):
        raise DataError(
            f"{path}, sheet {sheet}, row {row}: {cell[:40]!r} is text where a number should be. "
            "Give the workbook as it was downloaded."
        )
    return number


def _number(cell: Any) -> float:
    """A cell's value; NaN for a blank, or for a mark such as BEA's "..."."""
    try:
        return math.nan if isinstance(cell, bool) else float(cell)
    except (TypeError, ValueError):
        return math.nan
