"""The IT model by the textbook method: a Tauchen grid and value iteration.

Both forms calibrate the entry cost to N = 0.08 and then solve at the second price. `textbook` uses
a dense transition matrix and one root search for each node. `vectorised` uses the Kronecker
structure of the transition, and Newton's method on all nodes at once. Both start each value
iteration from the last, and get tight brackets for demand.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, ndtr

from scalebook.numerics._arrays import Array
from scalebook.papers.it_returns_to_scale import Parameters

_VALUE_TOLERANCE = 1e-8
_DEMAND_BRACKET = (-3.7, -3.1)


class GridEconomy:
    def __init__(self, p: Parameters, shape: tuple[int, int], vectorised: bool) -> None:
        self.p, self.vectorised = p, vectorised
        self.markup = p.demand_elasticity / (p.demand_elasticity - 1)
        theta = np.linspace(p.entrant_productivity_min, p.entrant_productivity_max + 1, shape[0])
        phi_sd = np.sqrt(p.it_productivity_shock_variance / (1 - p.it_productivity_persistence**2))
        phi = p.entrant_it_productivity_mean + phi_sd * np.linspace(-4, 4, shape[1])
        self.theta, self.phi = np.meshgrid(theta, phi, indexing="ij")
        theta_next = p.productivity_intercept + p.productivity_persistence * theta
        phi_next = p.it_productivity_intercept + p.it_productivity_persistence * phi
        self.theta_moves = _tauchen(theta, theta_next, p.productivity_shock_variance)
        self.phi_moves = _tauchen(phi, phi_next, p.it_productivity_shock_variance)
        self.moves = None if vectorised else np.kron(self.theta_moves, self.phi_moves)

        edges = np.clip(_edges(theta), p.entrant_productivity_min, p.entrant_productivity_max)
        theta_entry = -np.diff(np.exp(-p.entrant_tail_index * edges))
        mean = np.array([p.entrant_it_productivity_mean])
        phi_entry = _tauchen(phi, mean, p.entrant_it_productivity_variance)[0]
        self.entry = np.outer(theta_entry / theta_entry.sum(), phi_entry)
        self.density = self._fixed_point(
            p.exit_rate * self.entry, 1 - p.exit_rate, self.entry, True
        )
        self.value = np.zeros(shape)
        self.log_output = np.zeros(shape)

    def _fixed_point(self, flow: Array, weight: float, start: Array, forward: bool) -> Array:
        """Iterate x = flow + weight · Px, or with P transposed to move firms forward."""
        x = start
        while True:
            if self.moves is not None:
                moved = x.ravel() @ self.moves if forward else self.moves @ x.ravel()
            elif forward:
                moved = self.theta_moves.T @ x @ self.phi_moves
            else:
                moved = self.theta_moves @ x @ self.phi_moves.T
            x, old = flow + weight * moved.reshape(x.shape), x
            if np.max(np.abs(x - old) / (x + 1e-12)) < _VALUE_TOLERANCE:
                return x

    def _condition(self, y: Array, phi: Array, w: float) -> tuple[Array, Array, Array]:
        """θ + a at which y is optimal, its slope in y, and the IT share."""
        p = self.p
        bend = 1 - p.it_substitution
        q = bend * (p.nonhomotheticity * y + w - phi)
        share = expit(q)
        elasticity = p.base_cost_elasticity + p.nonhomotheticity * share
        kappa = p.base_cost_elasticity - 1 / self.markup
        level = kappa * y + np.log(self.markup * elasticity) + np.logaddexp(0, q) / bend
        curve = 1 + bend * p.nonhomotheticity * (1 - share) / elasticity
        return level, kappa + p.nonhomotheticity * share * curve, share

    def _outputs(self, demand: float, w: float) -> Array:
        if not self.vectorised:

            def gap(y: Array, theta: float, phi: Array) -> Array:
                return self._condition(y, phi, w)[0] - theta - demand

            states = zip(self.theta.flat, self.phi.flat, strict=True)
            roots = [brentq(gap, -60, 60, args=state, xtol=1e-10) for state in states]
            return np.reshape(roots, self.theta.shape)
        y = self.log_output
        while True:
            level, slope, _ = self._condition(y, self.phi, w)
            step = (self.theta + demand - level) / slope
            y = y + np.clip(step, -5, 5)
            if np.abs(step).max() < 1e-10:
                return y

    def state(self, demand: float, it_price: float) -> dict[str, float]:
        """The entry value at this demand, and the aggregates if that is the entry cost."""
        p, w = self.p, np.log(it_price)
        y = self.log_output = self._outputs(demand, w)
        share = self._condition(y, self.phi, w)[2]
        sales = np.exp(demand + y / self.markup)
        cost = sales / (self.markup * (p.base_cost_elasticity + p.nonhomotheticity * share))
        profit = np.maximum(sales - cost - p.fixed_cost, 0)
        discount = p.discount_factor * (1 - p.exit_rate)
        self.value = self._fixed_point(profit, discount, self.value, forward=False)
        entry_value = np.sum(self.value * self.entry)
        active = self.density * (profit > 0)
        non_it = np.sum((p.fixed_cost + (1 - share) * cost) * active)
        mass = p.non_it_supply / (non_it + p.exit_rate * entry_value)
        return {
            "entry_value": entry_value,
            "firm_mass": mass * active.sum(),
            "output": (mass * np.sum(sales * active) * np.exp(-demand)) ** self.markup,
            "it_share": np.sum(share * cost * active) / np.sum(cost * active),
        }

    def root(self, it_price: float, name: str, target: float) -> dict[str, float]:
        def gap(demand: float) -> float:
            return np.log(self.state(demand, it_price)[name] / target)

        return self.state(brentq(gap, *_DEMAND_BRACKET, xtol=1e-7), it_price)


def solve_on_grid(
    p: Parameters, vectorised: bool, shape: tuple[int, int] = (100, 25)
) -> dict[str, float]:
    economy = GridEconomy(p, shape, vectorised)
    before = economy.root(p.it_price_before, "firm_mass", 0.08)
    after = economy.root(p.it_price_after, "entry_value", before["entry_value"])
    states = {"before": before, "after": after}
    return {f"{name}_{when}": x for when, state in states.items() for name, x in state.items()}


def _edges(grid: Array) -> Array:
    return np.concatenate([[-np.inf], (grid[1:] + grid[:-1]) / 2, [np.inf]])


def _tauchen(grid: Array, means: Array, variance: float) -> Array:
    """The probability of each cell of the grid from each mean, shape (means, grid)."""
    z = (_edges(grid) - means[:, None]) / np.sqrt(variance)
    # Differencing the nearer tail keeps the tiny probabilities that this model lives on.
    return np.where(z[:, :-1] > 0, -np.diff(ndtr(-z)), np.diff(ndtr(z)))
