"""What the average firm of each age sells, uses and earns, at any demand a and log price w.

Idle firms count as zeros. Age 0 comes first, and the last age stands for all later ones.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from scalebook.numerics import Array, kernel
from scalebook.papers.it_returns_to_scale._model.densities import (
    Cohorts,
    Incumbents,
    lagrange_basis,
    phi_mass,
)
from scalebook.papers.it_returns_to_scale._model.equilibrium import Economy, net_profit, non_it_use
from scalebook.papers.it_returns_to_scale._model.firm import market_at
from scalebook.papers.it_returns_to_scale._model.quadrature import Rule, active_firms

_MAX_TERMS = 40  # in each direction; the residuals show it if these are too few


class Flows(NamedTuple):
    """Equation (10)'s r, x and d, each of shape (years, ages)."""

    sales: Array
    non_it: Array
    profit: Array


def flows_by_age(economy: Economy, rule: Rule, a: float, w: float) -> Array:
    """The three flows at one point, shape (3, ages)."""
    market = market_at(economy.parameters, math.exp(w), a)
    firms = active_firms(market, rule)
    each = np.array([firms.sales, non_it_use(economy.parameters, firms), net_profit(market, firms)])
    newborn = each @ (firms.newborn * firms.discounted_weight)  # m is f_0 at age 0
    older = slice(0, np.count_nonzero(firms.newborn == 0))
    states = firms.productivity[older], firms.it_productivity[older]
    on_grid = _on_grid(rule.incumbents, *states, (each * firms.weight)[:, older].copy())
    return np.column_stack([newborn, _by_age(economy._cohorts, rule.incumbents, on_grid)])


class FlowSeries:
    """Chebyshev series for the log flows in a box of (a, w), so that no firm is solved again."""

    def __init__(self, economy: Economy, rule: Rule, a: Array, w: Array) -> None:
        """The box spans the values in `a` and `w`."""
        self._a, self._w = _Axis(a, 5, 10), _Axis(w, 4, 2.5)
        flows = [flows_by_age(economy, rule, x, y) for x in self._a.nodes for y in self._w.nodes]
        logs = np.log(np.maximum(flows, 1e-300)).reshape(len(flows), -1)
        at_nodes = np.kron(self._a.basis(self._a.nodes), self._w.basis(self._w.nodes))
        self._coefficients = np.linalg.solve(at_nodes, logs)

    def covers(self, a: Array) -> bool:
        return bool(np.all(np.abs(a - self._a.middle) <= self._a.reach))

    def at(self, a: Array, w: Array) -> tuple[Flows, Flows]:
        """The flows in each year, and their slopes in a. Both arguments have shape (years,)."""
        by_w = self._w.basis(w)[:, None, :]
        logs, log_slopes = (
            (by_a[:, :, None] * by_w).reshape(a.size, -1) @ self._coefficients
            for by_a in (self._a.basis(a), self._a.slopes(a))
        )
        levels = np.exp(logs)
        return Flows(*np.hsplit(levels, 3)), Flows(*np.hsplit(levels * log_slopes, 3))


class _Axis:
    """The Chebyshev polynomials over the range of some values. A wider range gets more of them."""

    def __init__(self, values: Array, least: int, per_unit: float) -> None:
        width = float(np.ptp(values))
        self.middle, self.reach = values.min() + width / 2, max(width / 2, 1e-6)
        self.terms = min(least + math.ceil(per_unit * width), _MAX_TERMS)
        self.nodes = self.middle + self.reach * chebyshev.chebpts1(self.terms)

    def basis(self, x: Array) -> Array:
        """Shape (points, terms), as for `slopes`."""
        return chebyshev.chebvander((x - self.middle) / self.reach, self.terms - 1)

    def slopes(self, x: Array) -> Array:
        return self.basis(x)[:, :-1] @ chebyshev.chebder(np.eye(self.terms)) / self.reach


def _by_age(cohorts: Cohorts, table: Incumbents, on_grid: Array) -> Array:
    """Weigh integrals against g by f_n / g, for ages 1 and above. The result is (3, ages)."""
    over_g = on_grid * np.exp(-table.log_density[:, :1])
    over_theta = over_g.reshape(-1, over_g.shape[2]) @ cohorts.theta_density.T
    return _over_phi(cohorts, table.phi, over_theta.reshape(table.phi.size, 3, -1))


@kernel
def _on_grid(table: Incumbents, theta: Array, phi: Array, amounts: Array) -> Array:
    """Share each node's `amounts`, of shape (3, nodes), among the grid's θ points around it.

    The result is (φ nodes, 3, θ points). Summing it against f_n / g interpolates that ratio.
    """
    points = table.log_density.shape[2]
    on_grid = np.zeros((table.phi.size, 3, points))
    for i in range(theta.size):
        j = round((phi[i] - table.phi[0]) / (table.phi[1] - table.phi[0]))
        first, basis = lagrange_basis((theta[i] - table.theta_start) / table.theta_step, points)
        for flow in range(3):
            for k in range(6):
                on_grid[j, flow, first + k] += amounts[flow, i] * (basis[k] / 120)
    return on_grid


@kernel
def _over_phi(cohorts: Cohorts, phi: Array, values: Array) -> Array:
    """Integrate values of shape (φ nodes, 3, ages until θ settles) over each age's law of φ."""
    totals, settled = np.zeros((3, cohorts.phi_sd.size)), values.shape[2] - 1
    for j in range(phi.size):
        for age in range(cohorts.phi_sd.size):
            mass = phi_mass(cohorts, age, phi[j], phi[1] - phi[0])
            for flow in range(3):
                totals[flow, age] += mass * values[j, flow, min(age, settled)]
    return totals
