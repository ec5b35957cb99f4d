"""The charts by which a counterfactual is set against the baseline."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from scalebook.core import Curve
from scalebook.numerics import Array
from scalebook.papers.it_returns_to_scale._model.equilibrium import Equilibrium
from scalebook.papers.it_returns_to_scale._model.firm import log_sales
from scalebook.papers.it_returns_to_scale._model.quadrature import active_firms
from scalebook.papers.it_returns_to_scale._model.responses import exact_responses

if TYPE_CHECKING:
    from scalebook.papers.it_returns_to_scale._model.solution import Solution

_POINTS = 12  # each costs a quadrature, and the live panel redraws at every move of a slider


@np.errstate(all="ignore")
def curves(solution: Solution) -> list[Curve]:
    largest, it_share = np.geomspace(1e-4, 1, 41), np.linspace(0.001, 0.999, 100)
    concentration = {
        "Before": 100 * top_shares(solution.before, largest),
        "After": 100 * top_shares(solution.after, largest),
    }
    return [
        Curve(
            "Concentration, before and after the price of IT changes",
            "Largest firms, as % of active firms",
            "Their share of sales (%)",
            100 * largest,
            concentration,
            log_x=True,
        ),
        Curve(
            "Which firms gain from the change in the price of IT",
            "A firm's initial IT share of costs (%)",
            "Change in its log sales",
            100 * it_share,
            {"Sales": exact_responses(solution, it_share)["log_sales"]},
        ),
    ]


def top_shares(equilibrium: Equilibrium, fractions: Array) -> Array:
    """`top_share` at many fractions, (n,), by cubics in the log fraction between exact points.

    The slope at each point is known too, since one more firm adds the sales of the marginal one.
    """
    firms, market = equilibrium.firms, equilibrium._market
    mass, sales, y = firms.weight.sum(), firms.sales @ firms.weight, firms.log_output
    grid = np.linspace(y.max() + 0.1, y.min() - 0.1, 40)
    rough = (y > grid[:, None]) @ firms.weight / mass
    by_mass = np.interp(np.geomspace(fractions.min() / 10, 1, _POINTS)[:-1], rough, grid)
    # Points evenly spaced in mass miss the smallest firms, and those in output miss a crowd.
    by_output = np.linspace(by_mass[0], y.min(), _POINTS + 1)[1:]
    thresholds = -np.sort(-np.concatenate([by_mass, by_output]))
    tops = [active_firms(market, equilibrium._rule, min_output=x) for x in thresholds[:-1]]
    masses = np.append([top.weight.sum() / mass for top in tops], 1)
    shares = np.append([top.sales @ top.weight / sales for top in tops], 1)
    slopes = masses * mass * np.exp(log_sales(market, thresholds)) / sales

    x = np.log(np.maximum(masses, 1e-300))
    place = np.interp(np.log(fractions), x, np.arange(x.size))
    k = np.minimum(place.astype(int), x.size - 2)
    t, width, rise = place - k, x[k + 1] - x[k], shares[k + 1] - shares[k]
    bend = (1 - t) * (slopes[k] * width - rise) - t * (slopes[k + 1] * width - rise)
    return shares[k] + t * rise + t * (1 - t) * bend
