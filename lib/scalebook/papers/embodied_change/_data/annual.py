"""From a table of annual data to the arrays that the equations use."""

import functools
import itertools
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from scalebook._paths import root
from scalebook._warnings import warn
from scalebook.core._python_only import python_only
from scalebook.errors import DataError
from scalebook.numerics import Array
from scalebook.papers.embodied_change._model.sample import IN_LOGS, OUTCOMES, PRICE, Sample
from scalebook.papers.embodied_change._parameters import Parameters

_SERIES = (*OUTCOMES, "tax_rate", "hours", "quality_hours")

# Open ranges for the columns that are fractions; they catch a column given in percent.
_FRACTIONS = {
    "labor_share": (0, 1),
    "tax_rate": (-1, 1),
    "return": (-1, 3),
    "investment_price_change": (-1, 1),
}
# Wide ranges for the median ratio to gdp, outside which a unit or a frequency has slipped.
_OVER_GDP = {"net_worth": (0.5, 15), "investment": (0.04, 0.7), "depreciation": (0.03, 0.5)}

Columns = Mapping[str, Array]


def load_sample(p: Parameters, table: pd.DataFrame | None = None) -> Sample:
    """The sample that `p` asks for, from `table`, or else `p.data`, or else our stand-ins."""
    if table is not None:
        return _select(p, _columns_of(table, "The table"), "The table")
    if p.data is not None:
        return _select(p, _columns_of(_read(p, p.data), p.data), p.data)
    return _select(p, _shipped(), "data/us_annual.csv")


def _needed(p: Parameters) -> list[str]:
    outcomes = OUTCOMES if p.specification == "flow" else OUTCOMES[:PRICE]
    return [*outcomes, "tax_rate", "hours" if p.labor_series == 1 else "quality_hours"]


def _read(p: Parameters, path: str) -> pd.DataFrame:
    from scalebook.readers import Column, parse_renames, read_table

    needed = _needed(p)
    # Series start and end in different years, so a blank is an error only inside the sample.
    columns = [Column(name, required=name in needed, allow_missing=True) for name in _SERIES]
    return read_table(
        path,
        [Column("year", kind="year"), *columns],
        rename=parse_renames(p.data_columns),
        unique=("year",),
        sheet=p.data_sheet,
        decimal=p.data_decimal,
        encoding=p.data_encoding,
    )


@functools.cache
def _shipped() -> Columns:
    table = pd.read_csv(root() / "data" / "us_annual.csv", encoding="utf-8")
    return _columns_of(table, "data/us_annual.csv")


@python_only("Reading your data")
def _columns_of(table: pd.DataFrame, source: str) -> Columns:
    if "year" not in table:
        if "year" not in table.index.names:
            raise DataError(f"{source} has no column or index named year.")
        table = table.reset_index("year")
    twice = table.columns[table.columns.duplicated()].intersection(["year", *_SERIES])
    if len(twice):
        raise DataError(f"{source} has more than one column named {', '.join(twice)}.")
    if hasattr(table["year"], "dt"):
        table = table.assign(year=table["year"].dt.year)
    columns = {
        name: pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
        for name, column in table.items()
    }
    years, counts = np.unique(columns["year"], return_counts=True, equal_nan=False)
    if (counts > 1).any():
        raise DataError(f"{source} has more than one row for {spans(years[counts > 1])}.")
    return columns


def _select(p: Parameters, columns: Columns, source: str) -> Sample:
    needed = _needed(p)
    if absent := [name for name in needed if name not in columns]:
        raise DataError(f"{source} has no column {', '.join(absent)}.")
    row_of = {year: row for row, year in enumerate(columns["year"].tolist())}
    span = range(p.first_year - 1, p.last_year + 1)
    if missing := [year for year in span if year not in row_of]:
        raise DataError(
            f"{source} has no row for {spans(missing)}. The sample needs every year "
            f"from first_year {p.first_year} to last_year {p.last_year}, and net_worth for "
            f"{span[0]}."
        )
    rows, years = np.array([row_of[year] for year in span]), np.array(span)
    in_sample = years >= p.first_year
    priced = in_sample & [p.specification == "flow" and p._uses_price(year) for year in span]
    used = {"net_worth": np.ones_like(in_sample), OUTCOMES[PRICE]: priced}

    values = {OUTCOMES[PRICE]: np.zeros(len(span))}
    for name in needed:
        column, wanted = columns[name][rows], used.get(name, in_sample)
        _check(name, column[wanted], years[wanted], source)
        values[name] = np.where(wanted, column, 0.0)
    for name, (low, high) in _OVER_GDP.items():
        if not low <= (ratio := np.median(values[name][1:] / values["gdp"][1:])) <= high:
            warn(
                f"{source}: {name} is {ratio:.3g} times gdp in the median year (expected {low} to "
                f"{high}). The four money series need one unit, in levels, with yearly flows."
            )
    outcomes = np.column_stack([values[name][1:] for name in OUTCOMES])
    outcomes[:, IN_LOGS] = np.log(outcomes[:, IN_LOGS])
    return Sample(
        years=years[1:],
        outcomes=outcomes,
        log_labor=np.log(values[needed[-1]][1:]),
        tax_rate=values["tax_rate"][1:],
        log_opening_worth=float(np.log(values["net_worth"][0])),
        uses_price=priced[1:].astype(float),
        revolution=p.revolution_year - p.first_year,
        revolution_interval=float(p.revolution_interval),
    )


def _check(name: str, values: Array, years: Array, source: str) -> None:
    low, high = _FRACTIONS.get(name, (0, np.inf))
    valid = (values > low) & (values < high)
    if valid.all():
        return
    if (blank := ~np.isfinite(values)).any():
        raise DataError(
            f"{source} has no value of {name} for {spans(years[blank])}. "
            "Fill the gap, or move first_year or last_year."
        )
    rule = f"a fraction between {low} and {high}, not a percentage"
    first = valid.argmin()
    raise DataError(
        f"{source}: {name} is {values[first]:g} in {years[first]}, but must be "
        f"{rule if name in _FRACTIONS else 'positive, since the model takes its log'}."
    )


def spans(years: Iterable[float]) -> str:
    """Sorted years in words, such as "1960, 2003-2010"."""
    runs = itertools.groupby(enumerate(map(int, years)), lambda pair: pair[1] - pair[0])
    groups = [[year for _, year in run] for _, run in runs]
    return ", ".join(f"{s[0]}-{s[-1]}" if len(s) > 1 else str(s[0]) for s in groups)
