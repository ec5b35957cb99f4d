"""The nonhomothetic CES technology: equations (2) and (3), for the solver and for everyone else.

The kernels work in logs, so that nothing overflows: y is log output, and w is the log price of IT
as the firm feels it, ln W - φ. Productivity is one, and so is the price of non-IT inputs.
The functions below them take levels, which broadcast against each other.
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from scalebook.numerics import Array, kernel
from scalebook.papers.it_returns_to_scale._parameters import Parameters

Values = TypeVar("Values", float, Array)


class Technology(NamedTuple):
    epsilon: float
    gamma: float
    complementarity: float  # 1 - σ


class Cost(NamedTuple):
    """The least cost of one level of output, with the derivatives that the solver needs."""

    log_cost: float  # ln C
    it_share: float  # Ω = d ln C / dw
    elasticity: float  # E = d ln C / dy
    curvature: float  # dE / dy


def technology_of(p: Parameters) -> Technology:
    return Technology(p.nonhomotheticity, p.base_cost_elasticity, 1 - p.it_substitution)


@kernel(inline="always")
def it_log_odds(technology: Technology, y: Values, w: Values) -> Values:
    """Equation (3): ln[Ω/(1-Ω)] = (1-σ)(εy + w), the log of IT spending over all other spending."""
    return technology.complementarity * (technology.epsilon * y + w)


@kernel(inline="always")
def elasticity_at(technology: Technology, it_share: Values) -> Values:
    """Equation (3): E = γ + εΩ."""
    return technology.gamma + technology.epsilon * it_share


@kernel(inline="always")
def least_cost(technology: Technology, y: float, w: float) -> Cost:
    """Equations (2) and (3): ln C = γy + ln(1 + e^q)/(1-σ) and Ω = e^q/(1 + e^q), at log odds q.

    If you change the cost, change its derivatives to match: Ω through `it_log_odds` and E in
    `elasticity_at`, which the statistics call too. A test compares them with differences.
    """
    log_odds = it_log_odds(technology, y, w)
    small = math.exp(-abs(log_odds))  # the odds or their inverse, whichever cannot overflow
    log_unit_cost = (max(log_odds, 0.0) + math.log(1 + small)) / technology.complementarity
    log_cost = technology.gamma * y + log_unit_cost
    share = (1.0 if log_odds > 0 else small) / (1 + small)
    curvature = technology.complementarity * technology.epsilon**2 * share * (1 - share)
    return Cost(log_cost, share, elasticity_at(technology, share), curvature)


def cost(parameters: Parameters, output: ArrayLike, it_price: ArrayLike) -> Array:
    """Equation (2): C = Y^γ [1 + (Y^ε W)^(1-σ)]^(1/(1-σ))."""
    return np.exp(_at_levels("log_cost", parameters, output, it_price))


def it_cost_share(parameters: Parameters, output: ArrayLike, it_price: ArrayLike) -> Array:
    """Equation (3): Ω = (Y^ε W)^(1-σ) / [1 + (Y^ε W)^(1-σ)]."""
    return _at_levels("it_share", parameters, output, it_price)


def cost_elasticity(parameters: Parameters, output: ArrayLike, it_price: ArrayLike) -> Array:
    """Equation (3): E = γ + εΩ, the reciprocal of returns to scale."""
    return _at_levels("elasticity", parameters, output, it_price)


def input_demands(
    parameters: Parameters, output: ArrayLike, it_price: ArrayLike
) -> tuple[Array, Array]:
    """The cheapest inputs (X_N, X_I) = ((1-Ω) C, Ω C / W) that make the output."""
    total, share = cost(parameters, output, it_price), it_cost_share(parameters, output, it_price)
    return (1 - share) * total, share * total / np.asarray(it_price, float)


def _at_levels(field: str, p: Parameters, output: ArrayLike, it_price: ArrayLike) -> Array:
    """One field of `least_cost`, at each output and price."""
    with np.errstate(divide="ignore"):
        # The floor keeps εy defined where both ε and output are zero.
        y = np.maximum(np.log(np.asarray(output, float)), -1e300)
        y, w = np.broadcast_arrays(y, np.log(np.asarray(it_price, float)))
    costs = _least_costs(technology_of(p), y.flatten(), w.flatten())
    return costs[:, Cost._fields.index(field)].reshape(y.shape)[()]


@kernel
def _least_costs(technology: Technology, y: Array, w: Array) -> Array:
    """A row for each point, and a column for each field of `Cost`."""
    costs = np.empty((y.size, 4))
    for i in range(y.size):
        costs[i] = least_cost(technology, y[i], w[i])
    return costs
