"""The headline experiment: the equilibrium before and after the fall in the price of IT."""

from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from scalebook.core import BaseSolution, Curve, keeps_warnings
from scalebook.errors import InputError
from scalebook.papers.it_returns_to_scale._model.curves import curves
from scalebook.papers.it_returns_to_scale._model.densities import entrant_quantile
from scalebook.papers.it_returns_to_scale._model.entry_cost import equilibrium_with_mass
from scalebook.papers.it_returns_to_scale._model.equilibrium import (
    DEFAULT_TOLERANCE,
    Economy,
    Equilibrium,
    demand_after,
)
from scalebook.papers.it_returns_to_scale._model.results import HEADLINE, RESULTS
from scalebook.papers.it_returns_to_scale._model.statistics import aggregates, split_changes
from scalebook.papers.it_returns_to_scale._parameters import Parameters


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Solution(BaseSolution):
    """The two equilibria, and results named with `_before` and `_after`."""

    RESIDUAL_LIMITS = MappingProxyType({"*": DEFAULT_TOLERANCE})
    RESULTS = MappingProxyType(RESULTS)
    HEADLINE = HEADLINE

    parameters: Parameters
    before: Equilibrium
    after: Equilibrium

    def curves(self) -> list[Curve]:
        """Concentration at both prices, and the response of a firm's sales."""
        return curves(self)


@keeps_warnings
# Overflow at extreme parameters ends in a named error, so numpy's warnings add nothing.
@np.errstate(all="ignore")
def solve(
    parameters: Parameters | None = None,
    *,
    firm_mass: float | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Solution:
    """Solve at both prices of IT, with the entry cost and the non-IT supply held fixed.

    With `firm_mass`, the entry cost is first reset so that this many firms operate before the
    price falls; `solution.parameters` holds it.

    The grid is refined until doubling its nodes moves the main integrals by less than
    `tolerance`, in relative terms.
    """
    if not 0 < tolerance < 1:
        raise InputError(f"tolerance must be above 0 and below 1, not {tolerance}.")
    p = Parameters() if parameters is None else parameters
    economy = Economy(p, tolerance)
    if firm_mass is None:
        before = after = economy.equilibrium(p.it_price_before, p.entry_cost)
    else:
        before = after = equilibrium_with_mass(economy, firm_mass)
        p = p.replace(entry_cost=before.entry_value)
    if p.it_price_after != p.it_price_before:
        after = economy.equilibrium(
            p.it_price_after, p.entry_cost, guess=demand_after(before, p.it_price_after)
        )

    old, new = aggregates(p, before), aggregates(p, after)
    results: dict[str, float] = {}
    for name in old:
        results |= {f"{name}_before": old[name], f"{name}_after": new[name]}
    results |= split_changes(p, before, p, after)
    results["entrant_productivity_top1"] = entrant_quantile(p, 0.99)
    results["entrant_productivity_top01"] = entrant_quantile(p, 0.999)

    residuals = {
        "free_entry_before": before.entry_value / p.entry_cost - 1,
        "free_entry_after": after.entry_value / p.entry_cost - 1,
        "quadrature_before": before.quadrature_error,
        "quadrature_after": after.quadrature_error,
    }
    return Solution(parameters=p, results=results, residuals=residuals, before=before, after=after)


def split_change(start: Solution, end: Solution) -> dict[str, float]:
    """The `_within` and `_reallocation` results for the change from `start.before` to `end.after`.

    The two may differ in any parameter. Firms with the same (θ, φ) count as the same firm.
    """
    if not (isinstance(start, Solution) and isinstance(end, Solution)):
        raise InputError("split_change takes two solutions from this chapter's `solve`.")
    return split_changes(start.parameters, start.before, end.parameters, end.after)
