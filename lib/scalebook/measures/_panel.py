"""Checking a panel, and finding each firm's previous year in it."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from scalebook._names import nearest
from scalebook._warnings import warn
from scalebook.errors import DataError
from scalebook.numerics._arrays import Array
from scalebook.readers._labels import labels_as_columns, warn_of_two_spellings

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

_LARGEST_YEAR = 9999
YEARLY = "If the rows are quarters or months, sum each year's flows and keep its last stocks."


def as_panel(given: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """A caller's table, with the named levels of its index as columns too, and dates as years."""
    if isinstance(given, pd.Series) and given.name is not None:
        given = given.to_frame()
    if not isinstance(given, pd.DataFrame):
        raise DataError(f"A panel must be a pandas DataFrame, not {type(given).__name__}.")
    panel = labels_as_columns(given)
    dated = getattr(panel.get("year"), "array", None)
    if isinstance(dated, pd.arrays.DatetimeArray | pd.arrays.PeriodArray):
        return panel.assign(year=panel["year"].dt.year.where(panel["year"].notna()).array)
    return panel


def require_columns(panel: pd.DataFrame, names: Iterable[str]) -> None:
    present = [str(name) for name in panel.columns]
    for name in names:
        if present.count(name) > 1:
            raise DataError(f"The panel has more than one column {name!r}.")
        if name not in present:
            like = nearest(name, present)
            hint = f"Is it {like[0]!r}?" if like else f"It has: {', '.join(present)}."
            raise DataError(f"The panel has no column {name!r}. {hint}")
    if not len(panel):
        raise DataError("The panel has no rows.")


def numbers(panel: pd.DataFrame, name: str) -> Array:
    """A column as floats, with NaN where it is missing."""
    column = panel[name]
    if not pd.api.types.is_numeric_dtype(column):
        column = pd.to_numeric(column.astype(object), errors="coerce")
        refuse(panel, name, (column.isna() & panel[name].notna()).to_numpy(), "is not a number")
    values: Array = column.to_numpy(dtype=float, na_value=np.nan)
    refuse(panel, name, np.isinf(values), "is not finite")
    return values


def refuse(panel: pd.DataFrame, name: str, wrong: Mask, fault: str) -> None:
    """Raise for the first row marked `wrong`, which is named by its index label."""
    if wrong.any():
        row = int(wrong.argmax())
        value = str(panel[name].iloc[row])
        raise DataError(f"Row {panel.index[row]}, column {name!r}: {value!r} {fault}.")


class Timeline:
    """Which firm and year each row is. Arrays have one element for each row of the panel.

    `firm` numbers the firms from zero; `previous` is the row of the firm's latest earlier year,
    or -1.
    """

    def __init__(self, panel: pd.DataFrame) -> None:
        require_columns(panel, ("firm", "year"))
        years = numbers(panel, "year")
        refuse(panel, "year", ~((years == np.floor(years)) & (abs(years) <= _LARGEST_YEAR)),
               "is not a year")  # fmt: skip
        self.year: Indices = years.astype(np.intp)
        codes, names = pd.factorize(panel["firm"])
        self.firm: Indices = codes
        warn_of_two_spellings("firm", names)
        refuse(panel, "firm", self.firm < 0, "names no firm")

        key = self.firm * (2 * _LARGEST_YEAR + 1) + self.year
        order = np.argsort(key, kind="stable")
        if (repeated := np.diff(key[order]) == 0).any():
            first, second = order[repeated.argmax() :][:2]
            raise DataError(
                f"Rows {panel.index[first]} and {panel.index[second]} are both firm "
                f"{panel['firm'].iloc[first]} in year {self.year[first]}. Keep one, or add them up."
                + f" {YEARLY}"
                * bool(repeated.mean() > 0.4)
            )
        self.previous: Indices = np.full(len(panel), -1)
        self.previous[order[1:]] = np.where(np.diff(self.firm[order]) == 0, order[:-1], -1)


def usable_rows(
    panel: pd.DataFrame,
    *,
    positive: Sequence[str] = (),
    not_negative: Sequence[str] = (),
    finite: Sequence[str] = (),
    labels: Sequence[str | None] = (),
) -> pd.DataFrame:
    """The rows with all these columns in range, reindexed from zero; a warning counts the rest."""
    numeric = [*positive, *not_negative, *finite]
    named = [name for name in labels if name is not None]
    panel = as_panel(panel)
    require_columns(panel, [*numeric, *named, "firm", "year"])
    for name in dict.fromkeys(named):
        if name != "firm":
            warn_of_two_spellings(name, pd.Index(panel[name].unique()).dropna())
    columns = {name: panel[name].array for name in ("firm", *named)}
    columns |= {"year": Timeline(panel).year} | {name: numbers(panel, name) for name in numeric}
    faults = {f"missing {name}": pd.isna(columns[name]) for name in [*numeric, *named]}
    faults |= {f"{name} not positive": columns[name] <= 0 for name in positive}
    faults |= {f"negative {name}": columns[name] < 0 for name in not_negative}

    keep, counts = np.ones(len(panel), dtype=bool), []
    for reason, faulty in faults.items():
        if count := np.count_nonzero(keep & faulty):
            counts.append(f"{count:,} with {reason}")
        keep &= ~faulty
    if not keep.any():
        raise DataError(f"No row of the panel is usable: {', '.join(counts)}.")
    if counts:
        warn(f"Of {len(panel):,} rows, these are left out: {', '.join(counts)}.")
    return pd.DataFrame(columns)[keep].reset_index(drop=True)


class Cells:
    """The grid of industries by years, and each row's place in it."""

    def __init__(self, rows: pd.DataFrame, industry: str | None) -> None:
        labels = pd.Series("all", rows.index) if industry is None else rows[industry]
        self.industry, self.industries = pd.factorize(labels, sort=True)
        self.period, self.years = pd.factorize(rows["year"], sort=True)
        self.shape = (len(self.industries), len(self.years))
        self.cell: Indices = self.industry * len(self.years) + self.period

    def totals(self, values: Array | None = None) -> np.ndarray:
        """The sum of the rows' values, or the number of rows: shape (industries, years)."""
        size = self.shape[0] * self.shape[1]
        return np.bincount(self.cell, values, minlength=size).reshape(self.shape)

    def ranks(self, *keys: Array) -> tuple[Indices, Indices]:
        """Each row's rank from zero in its cell, by the first key first, and the cell's size."""
        rank = np.empty(len(self.cell), dtype=np.intp)
        # A cell at a time, since one sort of millions of rows outgrows the processor's cache.
        for rows in pd.Series(self.cell).groupby(self.cell).indices.values():
            rank[rows[np.lexsort([key[rows] for key in reversed(keys)])]] = np.arange(len(rows))
        return rank, self.totals().ravel().astype(np.intp)[self.cell]


def midpoints(values: Array) -> Array:
    """The mean of each year and the one before, along axis 1."""
    return (values[:, 1:] + values[:, :-1]) / 2
