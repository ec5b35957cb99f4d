"""Nodes and weights that integrate over the active firms.

We integrate over (y, φ), not (θ, φ). The first-order condition gives θ explicitly from y, so no
node needs a root search, and the lower limit of y is the break-even point, so selection is exact.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scalebook.numerics import Array, gauss_legendre, kernel
from scalebook.papers.it_returns_to_scale._model.densities import (
    Cohorts,
    Entrants,
    Incumbents,
    incumbent_density,
    incumbents_of,
)
from scalebook.papers.it_returns_to_scale._model.firm import (
    Market,
    Optimum,
    best_output,
    break_even_output,
    first_order_condition,
    log_sales,
)

_LOG_NEGLIGIBLE = -25.0
_STRIDE = 12  # θ points


class Rule(NamedTuple):
    """The densities at one resolution, with Gauss-Legendre nodes and weights on [0, 1]."""

    entrants: Entrants
    incumbents: Incumbents
    phi_reach: float
    nodes: Array
    weights: Array


@dataclass(frozen=True, eq=False)
class Firms:
    """Quadrature nodes over active firms; each array has shape (nodes,).

    `x @ weight` integrates x against the stationary density g, and `x @ discounted_weight`
    against the discounted density m. `newborn` is 1 for a firm in its first year, and else 0.
    """

    log_output: Array
    productivity: Array
    it_productivity: Array
    it_share: Array
    weight: Array
    discounted_weight: Array
    sales: Array
    variable_cost: Array
    newborn: Array


def rule_at(entrants: Entrants, cohorts: Cohorts, level: int) -> Rule:
    """Each level has about twice the nodes of the one before, and reaches further in φ."""
    scale = math.sqrt(2) ** level
    reach = 6.5 + 0.5 * level
    incumbents = incumbents_of(cohorts, reach, points_per_sd=1.6 * scale)
    return Rule(entrants, incumbents, reach, *gauss_legendre(round(26 * scale)))


def active_firms(
    market: Market, rule: Rule, min_output: float = -math.inf, min_theta: float = -math.inf
) -> Firms:
    """The active firms with y and θ above these floors. Variable cost is C = R/(μE)."""
    nodes = _active_nodes(market, rule, float(min_output), float(min_theta))
    y, theta, phi, share, g, m, size, elasticity, newborn = nodes
    sales = np.exp(size)
    return Firms(y, theta, phi, share, g, m, sales, sales / (market.markup * elasticity), newborn)


@kernel
def _active_nodes(market: Market, rule: Rule, min_output: float, min_theta: float) -> Array:
    """A column for each node, as `_store` writes it and then `newborn`; the shape is (9, nodes)."""
    count = rule.nodes.size
    firms = np.empty((9, (rule.incumbents.phi.size + 2 * count) * count))
    older = _add_incumbents(firms, market, rule, min_output, min_theta)
    used = _add_entrants(firms, older, market, rule, min_output, min_theta)
    for i in range(used):
        firms[8, i] = 0.0 if i < older else 1.0
    return firms[:, :used]


@kernel(fastmath={"arcp", "contract"})
def _add_incumbents(
    firms: Array, market: Market, rule: Rule, min_output: float, min_theta: float
) -> int:
    """Fill `firms` with the nodes of ages 1 and above, and return their number."""
    table = rule.incumbents
    used = 0
    for j in range(table.phi.size):
        phi, log_density = table.phi[j], table.log_density[j]
        low = _lowest_output(market, phi, min_output, max(min_theta, table.theta_start))
        high = _highest_output(market, table, j, low)
        if high <= low:
            continue
        for k in range(rule.nodes.size):
            y = low + (high - low) * rule.nodes[k]
            firm = first_order_condition(market, y, phi)
            position = (firm.theta - table.theta_start) / table.theta_step
            g, m = incumbent_density(log_density, position)
            width = (high - low) * rule.weights[k] * firm.slope
            _store(firms, used, market, y, phi, firm, g * width, m * width)
            used += 1
    return used


@kernel
def _highest_output(market: Market, table: Incumbents, node: int, low: float) -> float:
    """The y at the top of the table, or lower where sales have already become negligible."""
    phi, log_g, log_m = table.phi[node], table.log_density[node, 0], table.log_density[node, 1]
    points = log_g.size
    firm = first_order_condition(market, low, phi)
    start = max(int(min((firm.theta - table.theta_start) / table.theta_step, points)) + 1, 0)
    # Walk up with one Newton step for each stride, which is accurate enough to find a tail.
    y, peak, top = low, -math.inf, table.theta_start + (points - 1) * table.theta_step
    for i in range(start, points, _STRIDE):
        y += (table.theta_start + i * table.theta_step - firm.theta) / firm.slope
        firm = first_order_condition(market, y, phi)
        rough_sales = y / market.markup + max(log_g[i], log_m[i])
        peak = max(peak, rough_sales)
        if rough_sales > peak + _LOG_NEGLIGIBLE:
            top = table.theta_start + min(i + _STRIDE, points - 1) * table.theta_step
    return best_output(market, top, phi, y)


@kernel(fastmath={"arcp", "contract"})
def _add_entrants(
    firms: Array, used: int, market: Market, rule: Rule, min_output: float, min_theta: float
) -> int:
    """Add the nodes of age 0 after the first `used`, and return the new number."""
    law = rule.entrants
    bottom = max(law.low, min_theta)
    if bottom >= law.high:
        return used
    scale = law.rate / -math.expm1(-law.rate * (law.high - law.low))
    scale /= math.sqrt(2 * math.pi) * law.phi_sd
    # The integrand has a kink where the marginal firm meets a bound of θ, so φ is cut there.
    first = law.phi_mean - rule.phi_reach * law.phi_sd
    last = law.phi_mean + rule.phi_reach * law.phi_sd
    first = _phi_at_margin(market, min_output, law.high, first, last)
    kink = _phi_at_margin(market, min_output, bottom, first, last)
    for start, end in ((first, kink), (kink, last)):
        high = 0.0
        for j in range(rule.nodes.size if end > start else 0):
            phi = start + (end - start) * rule.nodes[j]
            low = _lowest_output(market, phi, min_output, bottom)
            high = max(best_output(market, law.high, phi, high), low)
            log_phi_density = -(((phi - law.phi_mean) / law.phi_sd) ** 2) / 2
            area = scale * (end - start) * rule.weights[j] * (high - low)
            for k in range(rule.nodes.size):
                y = low + (high - low) * rule.nodes[k]
                firm = first_order_condition(market, y, phi)
                density = math.exp(log_phi_density - law.rate * (firm.theta - law.low))
                mass = area * rule.weights[k] * firm.slope * density
                _store(firms, used, market, y, phi, firm, law.stationary_weight * mass, mass)
                used += 1
    return used


@kernel
def _lowest_output(market: Market, phi: float, min_output: float, min_theta: float) -> float:
    """The y of the smallest firm with this φ that operates and is above both floors."""
    y = max(break_even_output(market, phi), min_output)
    if first_order_condition(market, y, phi).theta < min_theta:
        return best_output(market, min_theta, phi, y)
    return y


@kernel
def _phi_at_margin(
    market: Market, min_output: float, theta: float, low: float, high: float
) -> float:
    """The φ in [low, high] at which the marginal firm has this θ; its θ falls as φ rises."""
    if _marginal_theta(market, min_output, low) <= theta:
        return low
    if _marginal_theta(market, min_output, high) >= theta:
        return high
    for _ in range(16):
        middle = (low + high) / 2
        above = _marginal_theta(market, min_output, middle) > theta
        low, high = (middle, high) if above else (low, middle)
    return (low + high) / 2


@kernel
def _marginal_theta(market: Market, min_output: float, phi: float) -> float:
    y = max(break_even_output(market, phi), min_output)
    return first_order_condition(market, y, phi).theta


@kernel(inline="always")
def _store(
    firms: Array,
    column: int,
    market: Market,
    y: float,
    phi: float,
    firm: Optimum,
    g: float,
    m: float,
) -> None:
    """Write y, θ, φ, Ω, the weights in g and m, ln R and E."""
    values = y, firm.theta, phi, firm.it_share, g, m, log_sales(market, y), firm.cost_elasticity
    for row in range(8):
        firms[row, column] = values[row]
