"""The headline numbers of one equilibrium."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from scalebook.core import BaseSolution
from scalebook.errors import InputError
from scalebook.papers.quantity_bias._equilibrium import Equilibrium, equilibrium
from scalebook.papers.quantity_bias._parameters import Parameters
from scalebook.papers.quantity_bias._solver import DEFAULT_TOLERANCE

if TYPE_CHECKING:
    from scalebook.papers.quantity_bias._estimation import Estimate

PERCENTILES = (25, 50, 75, 99)
_SIZE_PERCENTILES = (10, 25, 50, 75, 90, 99)
_SIZE_FRACTIONS = np.array(_SIZE_PERCENTILES) / 100
_WORKER_SCORES = ndtri(np.array(PERCENTILES) / 100)
_TOP_TENTH = float(ndtri(0.9))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Solution(BaseSolution):
    """The equilibrium. With `data`, it is the one at the `estimate`, not at `parameters`."""

    parameters: Parameters
    equilibrium: Equilibrium
    estimate: Estimate | None = None


# Overflow at extreme parameters ends in a named error, so numpy's warnings add nothing.
@np.errstate(all="ignore")
def solve(
    parameters: Parameters | None = None, *, tolerance: float = DEFAULT_TOLERANCE
) -> Solution:
    """Find the equilibrium with positive sorting; with `data`, first estimate on that file.

    Nodes are added until the last Chebyshev coefficients of every log quantity are below
    `tolerance`.
    """
    if not 1e-11 <= tolerance < 1:
        raise InputError(f"tolerance must be at least 1e-11 and below 1, not {tolerance}.")
    p = Parameters() if parameters is None else parameters
    fit = None
    economy = equilibrium(fit.parameters if fit else p, tolerance)
    aggregates, market_clearing = _aggregates(economy)
    return Solution(
        parameters=p,
        results=_percentiles(economy) | aggregates | (fit._results() if fit else {}),
        residuals={
            "first_order_conditions": economy._path.residual,
            "market_clearing": market_clearing,
            "truncation": economy._path.truncation,
        },
        equilibrium=economy,
        estimate=fit,
    )


def _percentiles(economy: Equilibrium) -> dict[str, float]:
    sizes = economy._size_quantiles(_SIZE_FRACTIONS).tolist()
    results = {f"size_p{at}": size for at, size in zip(_SIZE_PERCENTILES, sizes, strict=True)}
    results["size_90_10_ratio"] = np.divide(results["size_p90"], results["size_p10"])
    results["small_firm_share"] = economy.small_firm_share
    wages = economy._log_wages(_WORKER_SCORES).tolist()
    for name, row in zip(economy.parameters.occupations, wages, strict=True):
        for at, wage in zip(PERCENTILES, row, strict=True):
            results[f"log_wage_p{at}_{name}"] = wage
    return results


def _aggregates(economy: Equilibrium) -> tuple[dict[str, float], float]:
    """Totals over all firms, and the largest relative gap between labor demand and supply."""
    p, count = economy.parameters, len(economy.parameters.occupations)
    z, log_weights, top = economy._split_at(_TOP_TENTH)
    logs = economy._logs(z)
    log_workers = logs[count : 2 * count] + log_weights
    # Revenue can be astronomically small or large when ρ is near 1; its shares cannot.
    log_revenue = logs[-1] + log_weights
    scale = log_revenue.max()
    workers, revenue = np.exp(log_workers), np.exp(log_revenue - scale)
    wage_bill = np.exp(log_workers + logs[2 * count : 3 * count] - scale).sum()
    demand, total = workers.sum(axis=1), revenue.sum()
    aggregates = {
        "output": total * np.exp(scale),
        "labor_share": wage_bill / total,
        "top10_share": revenue[top:].sum() / total,
        "top10_employment_share": workers[:, top:].sum() / sum(p.workers_per_firm),
    }
    return aggregates, np.abs(demand / p.workers_per_firm - 1).max()
