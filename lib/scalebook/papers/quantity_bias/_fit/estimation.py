"""Estimating the model on binned firms, and saying what the data identify."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from scalebook._warnings import quiet, warn
from scalebook.core._python_only import python_only
from scalebook.errors import ConvergenceError, DataError
from scalebook.numerics import Array
from scalebook.papers.quantity_bias._data import checked, outcome_names
from scalebook.papers.quantity_bias._fit.criterion import Criterion
from scalebook.papers.quantity_bias._fit.identification import SHARP, WEAK, assess
from scalebook.papers.quantity_bias._parameters import Parameters

if TYPE_CHECKING:
    import pandas as pd

_MAX_STEPS = 1000
_MOST_DERIVATIVES = 10_000_000  # the search holds several copies of them
# A column is fitted poorly if its miss is this many times that of a line in log size, and this
# share of its standard deviation; a decile of size, if it is off by this many log points.
_TIMES_A_LINE, _SHARE_OF_SPREAD, _DECILE_MISS = 1.5, 0.25, 25


@dataclass(frozen=True, repr=False, eq=False)
class Estimate:
    """The best fit. The mappings are keyed by flat names, such as "span_of_control.blue".

    After the parameters come `labor_share` and each occupation's `wage_spread` (the interquartile
    range of log wages), which data can identify even where the parameters behind them are not.
    Printing an estimate gives a plain report.
    """

    parameters: Parameters
    bins: pd.DataFrame
    criterion: float
    values: dict[str, float]
    standard_errors: dict[str, float]
    verdicts: dict[str, str]

    def __repr__(self) -> str:
        width = max(map(len, self.values))
        lines = [
            f"Estimates on {len(self.bins)} bins; criterion {self.criterion:.5g}",
            f"{'':<{width}}  {'estimate':>10}  {'std. error':>10}",
        ]
        lines += [
            f"{name:<{width}}  {value:>10.4g}  {self.standard_errors[name]:>10.2g}  "
            f"{self.verdicts[name]}"
            for name, value in self.values.items()
        ]
        lines += [
            f"Identified means known to {SHARP:.0%}, and weakly identified to {WEAK:.0%}, by the",
            "standard error and also by refitting. Do not interpret the rest; leaving some out",
            "of `estimated` may sharpen the others.",
        ]
        return "\n".join(lines)

    def _results(self) -> dict[str, float]:
        results = {"criterion": self.criterion}
        for name, value in self.values.items():
            key = name.replace(".", "_", 1)
            results[f"estimate_{key}"] = value
            results[f"se_{key}"] = self.standard_errors[name]
        return results


@python_only("Estimating on your data")
@np.errstate(all="ignore")
def estimate(bins: pd.DataFrame, start: Parameters | None = None) -> Estimate:
    """Fit the parameters named in `start.estimated`, by bounded least squares from `start`.

    The criterion is the paper's: squared gaps in wages, profit and occupation shares at each
    bin's size, and in the nine deciles of size, each over its variable's variance across bins.
    """
    start = (Parameters() if start is None else start).replace(data=None)
    bins = checked(bins, start, "The table of bins")
    criterion = Criterion(bins, start)
    if criterion.observed.size <= len(criterion.names):
        raise DataError(f"{len(bins)} bins are too few for {len(criterion.names)} parameters.")
    if criterion.observed.size * len(criterion.names) > _MOST_DERIVATIVES:
        raise DataError(
            f"{len(bins):,} bins and {len(criterion.names):,} parameters would take too much "
            "memory. Group the firms into fewer bins, or name fewer parameters in estimated."
        )
    with quiet():
        first = np.clip(criterion.logs_of(_scaled(criterion)), criterion.lower, criterion.upper)
        logs, value, converged = criterion.minimize(first, 1e-6, _MAX_STEPS)
    if not converged:
        raise ConvergenceError(
            f"The estimation was still moving after {_MAX_STEPS} steps, at a criterion of "
            f"{value:.5g}. The data may hardly tell some parameters apart: leave "
            "skill_substitution and skill_spread out of estimated, or try another start."
        )
    with quiet():
        names, values, errors, verdicts = assess(criterion, logs)
    if misses := _large_misses(criterion, logs):
        warn(
            f"The model fits these bins poorly: it misses {'; '.join(misses)}. The estimates and "
            "their standard errors may mislead. Check the units, or estimate more parameters."
        )
    return Estimate(
        parameters=criterion.parameters_at(logs),
        bins=bins,
        criterion=value,
        values=dict(zip(names, values.tolist(), strict=True)),
        standard_errors=dict(zip(names, errors.tolist(), strict=True)),
        verdicts=dict(zip(names, verdicts, strict=True)),
    )


def _large_misses(criterion: Criterion, logs: Array) -> list[str]:
    """What is fitted poorly. Noise is no fault of the model, so a straight line sets the bar."""
    gaps, split = criterion.gaps(logs), criterion.observed.size
    ours = np.sqrt(np.mean(gaps[:split].reshape(criterion.observed.shape) ** 2, axis=1))
    log_sizes = np.log(criterion.sizes)
    lines = np.sqrt([1 - np.corrcoef(log_sizes, row)[0, 1] ** 2 for row in criterion.observed])
    columns = zip(outcome_names(criterion.start.occupations), ours, lines, strict=True)
    misses = [
        f"{name} by {miss:.2g} standard deviations"
        for name, miss, line in columns
        if miss > max(_SHARE_OF_SPREAD, _TIMES_A_LINE * line)
    ]
    worst = 100 * np.abs(np.log1p(gaps[split:] * criterion.size_scale / criterion.deciles)).max()
    return misses + [f"a decile of size by {worst:.0f} log points"] * bool(worst > _DECILE_MISS)


def _scaled(criterion: Criterion) -> Parameters:
    """The start, with head counts and the level of wages moved to the data's, where estimated."""
    p, count = criterion.start, len(criterion.start.occupations)
    if "workers_per_firm" in p.estimated:
        others = criterion.observed[count + 1 :]
        shares = np.vstack((1 - others.sum(axis=0), others))
        means = shares * criterion.sizes @ criterion.weight
        p = p.replace(workers_per_firm=np.maximum(means, 1e-3))
    if "productivity" in p.estimated:
        gaps = criterion.gaps_in(criterion.economy_at(p))[: count * criterion.sizes.size].reshape(
            count, -1
        )
        excess = (gaps * criterion.scales[:count]).mean()
        p = p.replace(productivity=np.array(p.productivity) * np.exp(-excess / p.revenue_curvature))
    return p
