"""The shares of sales that go to the largest firms."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from scalebook.errors import InputError
from scalebook.measures._panel import Cells, midpoints, usable_rows
from scalebook.numerics._arrays import Array

FRACTIONS = (0.01, 0.05)
COUNTS = (1, 4, 10, 20)


def top_share(
    sizes: ArrayLike, *, fraction: float | None = None, count: int | None = None
) -> float:
    """The share of the total held by the largest `fraction` of firms, or the largest `count`.

    A firm on the boundary counts in part: the top 1% of 150 firms is the largest and half of the
    second. So the share does not jump when a firm is added.
    """
    if (fraction is None) == (count is None):
        raise InputError("Give either fraction or count.")
    _check([] if fraction is None else [fraction], [] if count is None else [count])
    values = np.sort(np.asarray(sizes, dtype=float), axis=None)[::-1]
    if not (np.isfinite(values).all() and (values >= 0).all() and values.sum() > 0):
        raise InputError("sizes must be finite and not negative, with a total above zero.")
    places = (count or 0) + (fraction or 0) * len(values)
    return float(np.clip(places - np.arange(len(values)), 0, 1) @ values / values.sum())


def concentration(
    panel: pd.DataFrame,
    size: str = "sales",
    *,
    industry: str | None = "industry",
    fractions: Sequence[float] = FRACTIONS,
    counts: Sequence[int] = COUNTS,
) -> pd.DataFrame:
    """Top shares, as in `top_share`, with a row for each industry and year that has firms.

    The columns are `firms`, `total`, and names such as `top_1_percent` and `top_4_firms`.
    """
    rows = usable_rows(panel, positive=[size], labels=[industry])
    cells = Cells(rows, industry)
    values = rows[size].to_numpy()
    grids = {"firms": cells.totals(), "total": cells.totals(values)}
    grids |= top_shares(cells, values, fractions, counts)
    index = pd.MultiIndex.from_product([cells.industries, cells.years], names=["industry", "year"])
    table = pd.DataFrame({name: grid.ravel() for name, grid in grids.items()}, index=index)
    return table[table["firms"] > 0]


def concentration_change(
    panel: pd.DataFrame,
    size: str = "sales",
    *,
    industry: str | None = "industry",
    fractions: Sequence[float] = FRACTIONS,
    counts: Sequence[int] = COUNTS,
) -> pd.DataFrame:
    """The mean change in industries' top shares, cumulated from the first year: a row a year.

    Each step weights an industry by its mean share of the total in the two years. An industry
    that is absent from either year is left out of that step.
    """
    rows = usable_rows(panel, positive=[size], labels=[industry])
    cells = Cells(rows, industry)
    values = rows[size].to_numpy()
    totals = cells.totals(values)
    continuing = (totals[:, 1:] > 0) & (totals[:, :-1] > 0)
    weights = midpoints(totals / totals.sum(axis=0)) * continuing
    covered = weights.sum(axis=0)
    weights /= np.where(covered > 0, covered, 1)
    paths = {
        name: np.r_[0, np.nansum(weights * np.diff(shares), axis=0).cumsum()]
        for name, shares in top_shares(cells, values, fractions, counts).items()
    }
    return pd.DataFrame(paths, index=cells.years.rename("year"))


def top_shares(
    cells: Cells, values: Array, fractions: Sequence[float], counts: Sequence[int]
) -> dict[str, Array]:
    """Each measure's grid of industries by years, with NaN where there are no firms."""
    _check(fractions, counts)
    rank, firms = cells.ranks(-values)
    places = {f"top_{100 * fraction:g}_percent": fraction * firms for fraction in fractions}
    places |= {f"top_{count:g}_firms": np.full(len(values), float(count)) for count in counts}
    totals = cells.totals(values)
    totals[totals == 0] = np.nan
    return {
        name: cells.totals(values * np.clip(limit - rank, 0, 1)) / totals
        for name, limit in places.items()
    }


def _check(fractions: Sequence[float], counts: Sequence[int]) -> None:
    for fraction in fractions:
        if not 0 < fraction <= 1:
            raise InputError(f"A fraction of firms must be above 0 and at most 1, not {fraction}.")
    for count in counts:
        if not (count >= 1 and float(count).is_integer()):
            raise InputError(f"A count of firms must be a whole number above 0, not {count}.")
