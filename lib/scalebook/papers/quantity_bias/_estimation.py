"""Estimating the model on binned firms, and saying what the data identify."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from scalebook.errors import ConvergenceError, DataError
from scalebook.papers.quantity_bias._bins import checked
from scalebook.papers.quantity_bias._criterion import Criterion
from scalebook.papers.quantity_bias._identification import SHARP, WEAK, assess
from scalebook.papers.quantity_bias._parameters import Parameters

if TYPE_CHECKING:
    import pandas as pd

_MAX_STEPS = 1000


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
    first = np.clip(criterion.logs_of(_scaled(criterion)), criterion.lower, criterion.upper)
    logs, value, converged = criterion.minimize(first, 1e-6, _MAX_STEPS)
    if not converged:
        raise ConvergenceError(
            f"The estimation was still moving after {_MAX_STEPS} steps, at a criterion of "
            f"{value:.5g}. The data may hardly tell some parameters apart: leave "
            "skill_substitution and skill_spread out of estimated, or try another start."
        )
    names, values, errors, verdicts = assess(criterion, logs)
    return Estimate(
        parameters=criterion.parameters_at(logs).replace(),
        bins=bins,
        criterion=value,
        values=dict(zip(names, values.tolist(), strict=True)),
        standard_errors=dict(zip(names, errors.tolist(), strict=True)),
        verdicts=dict(zip(names, verdicts, strict=True)),
    )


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
