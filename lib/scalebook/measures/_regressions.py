"""Regressions with fixed effects, run by pyfixest."""

import functools
import itertools
import logging
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from scalebook.errors import DataError, InputError
from scalebook.measures._concentration import COUNTS, FRACTIONS, top_shares
from scalebook.measures._panel import Cells, usable_rows
from scalebook.measures._size_classes import size_classes
from scalebook.numerics._arrays import Array

Effects = Sequence[str | Sequence[str]]

_INDUSTRY_BY_YEAR = (("industry", "year"),)
_CLASS_EDGES = (5, 10, 20, 50, 100, 250, 1000, 5000)


def size_slope(
    panel: pd.DataFrame,
    outcome: str,
    size: str = "sales",
    *,
    log_size: bool = True,
    effects: Effects = _INDUSTRY_BY_YEAR,
    cluster: str | None = "firm",
) -> pd.Series:
    """The `estimate`, `standard_error` and `observations` of b in outcome = b ln(size) + effects.

    Each of `effects` is a column, or a tuple of columns to interact. A row that is alone in one of
    its effects says nothing about b, and is not counted. `cluster=None` gives robust errors.
    """
    groups = _groups(effects)
    rows = usable_rows(
        panel,
        positive=[size] if log_size else [],
        finite=[outcome, size],
        labels=[*itertools.chain(*groups), cluster],
    )
    regressor = np.log(rows[size]) if log_size else rows[size]
    return _regress(rows, outcome, {size: regressor}, groups, cluster).iloc[0].rename(outcome)


def size_profile(
    panel: pd.DataFrame,
    outcome: str,
    size: str = "labor",
    *,
    edges: Sequence[float] = _CLASS_EDGES,
    effects: Effects = _INDUSTRY_BY_YEAR,
    cluster: str | None = "firm",
) -> pd.DataFrame:
    """The mean outcome in each size class, less that in the smallest, given the fixed effects.

    A class runs from one of `edges` up to, but not including, the next; empty ones are left out.
    The columns are `estimate`, `standard_error` and the class's `observations`.
    """
    groups = _groups(effects)
    rows = usable_rows(panel, finite=[outcome, size], labels=[*itertools.chain(*groups), cluster])
    classes, names = size_classes(rows[size], edges)
    found, counts = np.unique(classes, return_counts=True)
    if len(found) < 2:
        raise DataError(f"Every row has {size} in one class ({names[found[0]]}). Change the edges.")
    dummies = {names[number]: (classes == number).astype(float) for number in found[1:]}
    table = _regress(rows, outcome, dummies, groups, cluster)
    table = table.reindex([names[number] for number in found], fill_value=0.0)
    return table.assign(observations=counts).rename_axis(size)


def labor_share_on_concentration(
    panel: pd.DataFrame,
    wage_bill: str = "wage_bill",
    value_added: str = "value_added",
    size: str = "sales",
    *,
    industry: str = "industry",
    horizon: int = 5,
    fractions: Sequence[float] = FRACTIONS,
    counts: Sequence[int] = COUNTS,
) -> pd.DataFrame:
    """Slopes of an industry's change in labor share on its change in each top share: a row each.

    Changes run over `horizon` years, overlap and are unweighted. Each regression has year effects
    and clusters by industry.
    """
    if not (horizon >= 1 and float(horizon).is_integer()):
        raise InputError(f"horizon must be a whole number of years above 0, not {horizon}.")
    rows = usable_rows(
        panel, positive=[value_added, size], not_negative=[wage_bill], labels=[industry]
    )
    cells = Cells(rows, industry)
    earlier = cells.years.get_indexer(cells.years - horizon)

    def change(grid: Array) -> Array:
        return np.where(earlier >= 0, grid - grid[:, earlier], np.nan).ravel()

    pay, added = (cells.totals(rows[name].to_numpy()) for name in (wage_bill, value_added))
    changes = pd.MultiIndex.from_product(map(range, cells.shape)).to_frame(
        index=False, name=["industry", "year"]
    )
    changes["labor_share"] = change(pay / np.where(added > 0, added, np.nan))
    changes = changes.dropna()
    if changes.empty:
        raise DataError(f"No industry is seen in two years that lie {horizon} apart.")
    shares = top_shares(cells, rows[size].to_numpy(), fractions, counts)
    return pd.concat(
        _regress(
            changes, "labor_share", {name: change(grid)[changes.index]}, [["year"]], "industry"
        )
        for name, grid in shares.items()
    )


def _groups(effects: Effects) -> list[list[str]]:
    listed = [effects] if isinstance(effects, str) else effects
    return [[effect] if isinstance(effect, str) else list(effect) for effect in listed]


def _regress(
    rows: pd.DataFrame,
    outcome: str,
    regressors: dict[str, Any],
    groups: list[list[str]],
    cluster: str | None,
) -> pd.DataFrame:
    """A row for each regressor. Columns are renamed, since formulas cannot hold every name."""
    # pyfixest's tolerances are absolute, so we give it variables of unit spread.
    variables = {"y": rows[outcome]} | {f"x{i}": x for i, x in enumerate(regressors.values())}
    spreads = pd.Series({name: np.std(x) if np.ptp(x) else 1.0 for name, x in variables.items()})
    data = pd.DataFrame(variables, index=rows.index) / spreads
    slopes, absorbed = list(variables)[1:], [f"effect{i}" for i in range(len(groups))]
    for name, group in zip(absorbed, groups, strict=True):
        data[name] = rows.groupby(group, observed=True, sort=False).ngroup()
    if cluster is not None:
        data["cluster"] = pd.factorize(rows[cluster])[0]
        if not data["cluster"].any():
            raise DataError(f"Clustered errors need more than one {cluster}.")

    formula = " | ".join(filter(None, ["y ~ " + " + ".join(slopes), " + ".join(absorbed)]))
    unidentified = "Once the fixed effects are removed, too little variation is left in {}."
    # pyfixest drops lone rows too, but aborts the whole process if that leaves none.
    while absorbed and len(data):
        shared = np.all([data[name].duplicated(keep=False) for name in absorbed], axis=0)
        if shared.all():
            break
        data = data[shared]
    if data.empty:
        raise DataError(unidentified.format(", ".join(regressors)))
    # pyfixest warns of its own deprecations, and of collinear columns, which we report.
    with warnings.catch_warnings(action="ignore"):
        try:
            fit = _feols()(formula, data, vcov={"CRV1": "cluster"} if cluster else "hetero")
        except (ValueError, ZeroDivisionError) as error:
            raise DataError(unidentified.format(", ".join(regressors))) from error
        table = pd.DataFrame({"estimate": fit.coef(), "standard_error": fit.se()}).reindex(slopes)
    table = table.mul(spreads["y"] / spreads[slopes], axis=0).set_axis(list(regressors))
    if lost := list(table.index[~np.isfinite(table).all(axis=1)]):
        raise DataError(unidentified.format(", ".join(lost)))
    return table.assign(observations=len(fit.resid()))


@functools.cache
def _feols() -> Callable[..., Any]:
    """pyfixest's estimator, imported late, without the logging set-up that the import imposes."""
    root = logging.getLogger()
    level, handlers = root.level, list(root.handlers)
    from pyfixest import feols

    root.setLevel(level)
    root.handlers[:] = handlers
    return feols
