"""Comparisons across the active firms of one equilibrium."""

import numpy as np

from scalebook.papers.it_returns_to_scale._model.equilibrium import Equilibrium
from scalebook.papers.it_returns_to_scale._model.solution import Solution
from scalebook.papers.it_returns_to_scale._model.statistics import labor_share_at
from scalebook.papers.it_returns_to_scale._model.technology import elasticity_at, it_log_odds


def size_slopes(solution: Solution) -> dict[str, float]:
    """Least-squares slopes on log sales, over the firms active before the price falls.

    These are the regressions of the paper's section 4.2.3. IT intensity is IT over other inputs.
    """
    p, firms, market = solution.parameters, solution.before.firms, solution.before._market
    felt_price = market.log_it_price - firms.it_productivity
    outcomes = {
        "log_it_intensity": it_log_odds(market.technology, firms.log_output, felt_price),
        "returns_to_scale": 1 / elasticity_at(market.technology, firms.it_share),
        "labor_share": labor_share_at(p, firms.it_share),
    }
    size = np.log(firms.sales)
    covariances = np.cov([size, *outcomes.values()], aweights=firms.weight)[0]
    return dict(zip(outcomes, map(float, covariances[1:] / covariances[0]), strict=True))


def entry_measures(equilibrium: Equilibrium, exit_rate: float) -> dict[str, float]:
    """Three measures of a year's entry. The rate on all firms, idle or not, is always δ."""
    operating = float(equilibrium.firms.newborn @ equilibrium.firms.weight)
    return {
        "entrants": exit_rate * equilibrium.all_firm_mass,
        "entrants that operate": operating * equilibrium.all_firm_mass,
        "their share of active firms": operating / float(equilibrium.firms.weight.sum()),
    }
