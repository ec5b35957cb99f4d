"""Aggregates of one equilibrium, and the split of changes between two."""

import math

import numpy as np

from scalebook._warnings import warn
from scalebook.errors import ConvergenceError
from scalebook.numerics import Array
from scalebook.papers.it_returns_to_scale._model.equilibrium import Equilibrium
from scalebook.papers.it_returns_to_scale._model.firm import choices, log_sales
from scalebook.papers.it_returns_to_scale._model.quadrature import Firms, active_firms
from scalebook.papers.it_returns_to_scale._model.technology import (
    Values,
    elasticity_at,
    it_log_odds,
    technology_of,
)
from scalebook.papers.it_returns_to_scale._parameters import Parameters


def labor_share_at(p: Parameters, it_share: Values) -> Values:
    """Equation (5): ℓ = (1-α)(1-Ω)/(μE). At the aggregate IT share, the paper's equation 27."""
    costs_over_sales = (1 - 1 / p.demand_elasticity) / elasticity_at(technology_of(p), it_share)
    return (1 - p.capital_elasticity) * (1 - it_share) * costs_over_sales


def output_at(markup: float, spending: Values, log_demand: Values) -> Values:
    """The definition of demand, solved for output: Y = (PY e^-a)^μ."""
    return np.exp(markup * (np.log(spending) - log_demand))


def aggregates(p: Parameters, equilibrium: Equilibrium) -> dict[str, float]:
    """Statistics over active firms. Spending is PY = N_o ∫R g."""
    firms, mass, market = equilibrium.firms, equilibrium.all_firm_mass, equilibrium._market
    technology, markup = market.technology, market.markup
    active = firms.weight.sum()
    by_firm, by_cost = firms.weight / active, cost_weights(firms)
    it_share = float(firms.it_share @ by_cost)
    elasticity = elasticity_at(technology, it_share)
    if it_share > 1 - 1e-8:
        warn(
            "IT takes so nearly all of costs that the rest is lost to rounding. Do not rely on the "
            "labor share, output or the mass of firms; lower the price of IT or nonhomotheticity."
        )
    spending = mass * float(firms.sales @ firms.weight)
    output = output_at(markup, spending, equilibrium.log_demand)
    labor_shares = labor_share_at(p, firms.it_share)
    size = firms.log_output / markup  # log sales, less a constant
    # Employment is proportional to (1-Ω)R/E. The odds keep 1 - Ω exact where Ω rounds to 1.
    odds = it_log_odds(technology, firms.log_output, market.log_it_price - firms.it_productivity)
    log_rest = -np.maximum(odds, 0) - np.log1p(np.exp(-np.abs(odds)))
    log_employment = size + log_rest - np.log(elasticity_at(technology, firms.it_share))
    return {
        "output": output,
        "price_index": spending / output,
        "firm_mass": mass * active,
        "entrant_mass": equilibrium._rule.entrants.stationary_weight * mass,
        "active_fraction": active,
        "it_stock": mass * it_share * (firms.variable_cost @ firms.weight) / equilibrium.it_price,
        "it_share": it_share,
        "cost_elasticity": elasticity,
        "labor_share": labor_share_at(p, it_share),
        "cost_weighted_labor_share": labor_shares @ by_cost,
        "profit_share": 1 - 1 / (markup * elasticity),
        "top1_share": top_share(equilibrium, 0.01),
        "top5_share": top_share(equilibrium, 0.05),
        "mean_labor_share": labor_shares @ by_firm,
        "mean_it_share": firms.it_share @ by_firm,
        "log_sales_sd": _sd(size, by_firm),
        "log_employment_sd": _sd(log_employment, by_firm),
        "entrant_sales_share": mass * ((firms.newborn * firms.sales) @ firms.weight) / spending,
        "entrant_it_share": (firms.newborn * firms.it_share) @ by_cost / max(it_share, 1e-300),
    }


def cost_weights(firms: Firms) -> Array:
    """The paper's equation 22: each node's share of all variable costs."""
    costs = firms.variable_cost * firms.weight
    return costs / costs.sum()


def top_share(equilibrium: Equilibrium, fraction: float) -> float:
    """The share of sales made by this fraction of active firms, the largest by sales.

    Sales depend on y alone, so the secant method looks for one threshold in y. The few firms
    still misplaced at the end are valued at their middle sales, which leaves a third-order error.
    """
    firms, market = equilibrium.firms, equilibrium._market
    wanted = fraction * firms.weight.sum()
    order = np.argsort(-firms.log_output)
    ranked, above = firms.log_output[order], np.cumsum(firms.weight[order])
    threshold, wider = np.interp([wanted, 2 * wanted], above, ranked)
    slope = -math.log(2) / max(threshold - wider, 1e-3)
    low, high = ranked[-1] - 1, ranked[0] + 1
    last_threshold, last_gap = threshold, 0.0
    for attempt in range(60):
        top = active_firms(market, equilibrium._rule, min_output=threshold)
        mass = top.weight.sum()
        gap = math.log(max(mass / wanted, 1e-300))
        if (gap - last_gap) * (threshold - last_threshold) < 0:
            slope = (gap - last_gap) / (threshold - last_threshold)
        if abs(gap) < (5e-3 if attempt else 1e-4):
            marginal = math.exp(log_sales(market, threshold - gap / slope / 2))
            sales = top.sales @ top.weight + marginal * (wanted - mass)
            return float(sales / (firms.sales @ firms.weight))
        last_threshold, last_gap = threshold, gap
        low, high = (threshold, high) if gap > 0 else (low, threshold)
        proposal = threshold - gap / slope
        threshold = proposal if low < proposal < high else (low + high) / 2
    raise ConvergenceError(f"Could not rank the top {fraction:.0%} of firms by sales.")


def split_changes(
    old: Parameters, before: Equilibrium, new: Parameters, after: Equilibrium
) -> dict[str, float]:
    """The changes in the cost-weighted means of E and ℓ, within firms and by reallocation.

    The within part is the mean change at fixed (θ, φ), at midpoint weights. A firm that is idle in
    one equilibrium is given the choice it would make if it operated. Reallocation is the rest.
    """
    elasticity = labor = elasticity_within = labor_within = 0.0
    if before is not after:
        for p, own, q, other, sign in ((old, before, new, after, 1), (new, after, old, before, -1)):
            firms, weights = own.firms, sign * cost_weights(own.firms)
            own_elasticity = elasticity_at(own._market.technology, firms.it_share)
            own_labor = labor_share_at(p, firms.it_share)
            elasticity -= float(own_elasticity @ weights)
            labor -= float(own_labor @ weights)

            kept = np.abs(weights) > 2e-14
            theta, phi = firms.productivity[kept], firms.it_productivity[kept]
            _, share = choices(other._market, theta, phi, firms.log_output[kept])
            change = elasticity_at(other._market.technology, share) - own_elasticity[kept]
            elasticity_within += float(change @ weights[kept]) / 2
            labor_within += float((labor_share_at(q, share) - own_labor[kept]) @ weights[kept]) / 2
    return {
        "cost_elasticity_within": elasticity_within,
        "cost_elasticity_reallocation": elasticity - elasticity_within,
        "cost_weighted_labor_share_within": labor_within,
        "cost_weighted_labor_share_reallocation": labor - labor_within,
    }


def _sd(values: Array, weights: Array) -> float:
    return math.sqrt((values - values @ weights) ** 2 @ weights)
