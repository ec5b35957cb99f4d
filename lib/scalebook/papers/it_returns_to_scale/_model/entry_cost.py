"""The entry cost at which the economy has a given mass of active firms."""

import functools
import math

import numpy as np

from scalebook.core._python_only import python_only
from scalebook.errors import InputError, NoEquilibriumError
from scalebook.papers.it_returns_to_scale._model.equilibrium import (
    Economy,
    Equilibrium,
    all_firm_mass,
    entry_value,
    productivity_sd,
)
from scalebook.papers.it_returns_to_scale._model.firm import Market
from scalebook.papers.it_returns_to_scale._model.quadrature import Firms, Rule, active_firms
from scalebook.papers.it_returns_to_scale._parameters import Parameters

_MAX_STRIDES = 500


@python_only("Solving for a given firm_mass")
def equilibrium_with_mass(economy: Economy, firm_mass: float) -> Equilibrium:
    """The equilibrium at the first IT price, with the entry cost χ that gives this N.

    As χ falls, N rises to a hump and then falls, because cheap entry fills the economy with idle
    firms. We take the root on the dear side of the hump, or raise `NoEquilibriumError` if the hump
    is too low. N rises again once entry is almost free and only a few firms in a billion operate;
    those roots are ignored.
    """
    if not 0 < firm_mass < math.inf:
        raise InputError(f"firm_mass must be a finite number above 0, not {firm_mass}.")
    p = economy.parameters
    # Start where half of the firms operate, to the right of the peak of N.
    start = economy.first_guess(p.it_price_before, deviations=0.0)
    return economy.refined(lambda rule, _: _largest_root(p, start, rule, firm_mass), start)


def _largest_root(p: Parameters, start: Market, rule: Rule, target: float) -> tuple[Market, Firms]:
    from scipy.optimize import brentq, minimize_scalar

    @functools.cache
    def at(demand: float) -> tuple[Market, Firms]:
        market = start._replace(log_demand=float(demand))
        return market, active_firms(market, rule)

    @functools.cache
    def excess(demand: float) -> float:
        """ln(N / target), with the entry cost at which this demand is an equilibrium."""
        market, firms = at(demand)
        if not (active := firms.weight.sum()) > 1e-15:
            return -math.inf
        return float(np.log(active * all_firm_mass(p, firms, entry_value(market, firms)) / target))

    stride = productivity_sd(p) / 2
    right = start.log_demand
    for _ in range(_MAX_STRIDES):
        if -math.inf < excess(right) < min(0, excess(right - stride)):
            break
        right += stride
    else:
        raise NoEquilibriumError(f"No entry cost gives a mass of firms as low as {target:g}.")
    left = right - stride
    while excess(right) < excess(left) < 0:
        left, right = left - stride, left
    if not excess(left) >= 0:
        # The strides have passed the hump, whose top may still just reach the target.
        right += stride
        peak = minimize_scalar(lambda a: -excess(a), bounds=(left, right))
        if not peak.fun <= 0:
            raise NoEquilibriumError(
                f"The mass of active firms peaks at {target * math.exp(-peak.fun):.3g} as entry "
                f"gets cheaper, short of {target:g}. Lower the target, or hold entry_cost fixed."
            )
        left = peak.x
    # Brent's method stops at an exact zero, which spares the steps that only narrow its bracket.
    return at(brentq(lambda a: round(excess(a), 9), left, right, xtol=1e-10))
