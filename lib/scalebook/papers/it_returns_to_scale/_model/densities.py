"""The two densities over (θ, φ) that carry all the dynamics. Neither depends on prices.

Equation (6): with f_n the density at age n, g = δ Σ (1-δ)^n f_n describes all firms, active or
idle, and m = Σ [ϱ(1-δ)]^n f_n, the discounted density, replaces the Bellman equation. Age 0 jumps
at both bounds of θ, so it is kept apart and exact; the later ages are smooth, and are tabulated.
"""

import math
from typing import NamedTuple

import numpy as np

from scalebook.errors import ConvergenceError
from scalebook.numerics import Array, kernel
from scalebook.papers.it_returns_to_scale._parameters import Parameters

_NEGLIGIBLE = 1e-8  # ages are pooled once their memory of entry, times their weight, is below this
_POINTS_PER_SD = 4
# These bound a solve to about 500 MB.
_MAX_AGES = 500_000
_MAX_PHI_NODES = 4_000
_MAX_CELLS = 5_000_000
_FLOOR = 1e-300
_ROOT_TWO_PI = math.sqrt(2 * math.pi)
THETA_REACH = 7.0  # standard deviations


class _Process(NamedTuple):
    """The law of motion x' = intercept + persistence · x + a normal shock of this variance."""

    persistence: float
    intercept: float
    variance: float


class Entrants(NamedTuple):
    """θ is exponential with this rate on [low, high]; φ is normal. Weights are those of age 0."""

    rate: float
    low: float
    high: float
    phi_mean: float
    phi_sd: float
    stationary_weight: float


class Cohorts(NamedTuple):
    """Ages 1, 2, ...: densities of θ on an even grid, normal laws of φ, and weights in g and m."""

    theta_start: float
    theta_step: float
    theta_density: Array  # (ages until θ settles, θ points)
    phi_mean: Array  # (ages,)
    phi_sd: Array  # (ages,)
    weights: Array  # (2, ages)


class Incumbents(NamedTuple):
    """ln g and ln m of ages 1 and above, times the spacing of the φ nodes."""

    theta_start: float
    theta_step: float
    phi: Array  # (φ nodes,)
    log_density: Array  # (φ nodes, 2, θ points)


class _Gain(NamedTuple):
    """From age n to n + 1, ln E[e^(tilt · x)] rises by at most ρ^n by_drift + ρ^2n by_spread."""

    rho: float
    by_drift: float
    by_spread: float


def entrants_of(p: Parameters) -> Entrants:
    return Entrants(
        rate=p.entrant_tail_index,
        low=p.entrant_productivity_min,
        high=p.entrant_productivity_max,
        phi_mean=p.entrant_it_productivity_mean,
        phi_sd=math.sqrt(p.entrant_it_productivity_variance),
        stationary_weight=p.exit_rate,
    )


def entrant_quantile(p: Parameters, probability: float) -> float:
    """The θ below which this fraction of entrants falls."""
    span = p.entrant_productivity_max - p.entrant_productivity_min
    inside = -math.expm1(-p.entrant_tail_index * span)
    return p.entrant_productivity_min - math.log1p(-probability * inside) / p.entrant_tail_index


def cohorts_of(p: Parameters) -> Cohorts:
    """Each age's law of θ and of φ, and its weights in the two sums of equation (6)."""
    survival = 1 - p.exit_rate
    # Log sales rise with θ, or with φ, at most this fast: 1/(μγ - 1).
    growth = 1 / (p.base_cost_elasticity * p.demand_elasticity / (p.demand_elasticity - 1) - 1)
    theta = _Process(
        p.productivity_persistence, p.productivity_intercept, p.productivity_shock_variance
    )
    phi = _Process(
        p.it_productivity_persistence, p.it_productivity_intercept, p.it_productivity_shock_variance
    )
    gains = (
        _yearly_gain(theta, p.entrant_productivity_min, growth),
        _yearly_gain(phi, p.entrant_it_productivity_mean, growth),
    )
    unsettled, count = _ages_before_pooling(*gains, math.log1p(-p.exit_rate), _NEGLIGIBLE)
    _require_size(count, _MAX_AGES)
    ages = np.arange(1, count + 1, dtype=np.float64)
    ratios = np.array([[survival], [p.discount_factor * survival]])
    weights = np.array([[p.exit_rate], [1.0]]) * ratios**ages
    weights[:, -1:] /= 1 - ratios  # the last age stands for all later ones

    decay, drift, sd = _ar1_by_age(theta, ages[:unsettled])
    # The weight of sales lies up to growth · sd standard deviations above that of firms.
    reach = np.minimum(THETA_REACH + growth * sd, 35)
    start = np.min(decay * p.entrant_productivity_min + drift - THETA_REACH * sd)
    end = np.max(decay * p.entrant_productivity_max + drift + reach * sd)
    step = sd[0] / _POINTS_PER_SD
    _require_size((end - start) / step * max(decay.size, 100), _MAX_CELLS)
    grid = start + step * np.arange(math.ceil((end - start) / step) + 1)
    theta_density = _theta_densities(entrants_of(p), decay, drift, sd, grid)

    decay, drift, sd = _ar1_by_age(phi, ages)
    phi_mean = decay * p.entrant_it_productivity_mean + drift
    phi_sd = np.sqrt(decay**2 * p.entrant_it_productivity_variance + sd**2)
    return Cohorts(float(start), float(step), theta_density, phi_mean, phi_sd, weights)


def incumbents_of(cohorts: Cohorts, reach: float, points_per_sd: float) -> Incumbents:
    """Sum the ages on even φ nodes that span `reach` standard deviations at every age."""
    low = np.min(cohorts.phi_mean - reach * cohorts.phi_sd)
    high = np.max(cohorts.phi_mean + reach * cohorts.phi_sd)
    steps = (high - low) / cohorts.phi_sd.min() * points_per_sd
    _require_size(steps, _MAX_PHI_NODES)
    _require_size(steps * max(cohorts.theta_density.shape[1], cohorts.phi_sd.size), _MAX_CELLS)
    phi = np.linspace(low, high, math.ceil(steps) + 1)
    table = _sum_of_ages(cohorts, phi)
    log_density = np.log(np.maximum(table, _FLOOR, out=table), out=table)
    return Incumbents(cohorts.theta_start, cohorts.theta_step, phi, log_density)


def _ar1_by_age(process: _Process, ages: Array) -> tuple[Array, Array, Array]:
    """x_n = decay · x_0 + drift + sd · (a standard normal); each has the shape of `ages`."""
    rho, eta, variance = process
    decay = rho**ages
    return decay, eta * (1 - decay) / (1 - rho), np.sqrt(variance * (1 - decay**2) / (1 - rho**2))


def _yearly_gain(process: _Process, start: float, growth: float) -> _Gain:
    """The tilt adds to the growth of sales that of being among the active firms."""
    rho, eta, variance = process
    tilt = growth + THETA_REACH * math.sqrt((1 - rho**2) / variance)
    return _Gain(rho, tilt * abs(eta - (1 - rho) * start), tilt * tilt * variance / 2)


@kernel
def _ages_before_pooling(
    theta: _Gain, phi: _Gain, log_survival: float, negligible: float
) -> tuple[int, int]:
    """The ages from which θ, and from which both states, may be treated as settled.

    Old cohorts are few, but while they still grow they can make most of the sales. So a cohort's
    weight is taken to fall only once death outpaces the most that it could gain.
    """
    theta_memory = phi_memory = 1.0  # ρ^age
    log_weight = 0.0  # against the heaviest cohort so far
    unsettled = 1
    for age in range(1, _MAX_AGES):
        gain = theta_memory * (theta.by_drift + theta_memory * theta.by_spread)
        gain += phi_memory * (phi.by_drift + phi_memory * phi.by_spread)
        log_weight = min(0.0, log_weight + gain + log_survival)
        theta_memory, phi_memory = theta_memory * theta.rho, phi_memory * phi.rho
        if theta_memory * math.exp(log_weight) > negligible:
            unsettled = age + 1
        elif phi_memory * math.exp(log_weight) <= negligible:
            return unsettled, age
    return unsettled, _MAX_AGES + 1


def _require_size(size: float, limit: int) -> None:
    if not size <= limit:
        raise ConvergenceError(
            "The distribution of firms is too fine or too wide to tabulate. Use larger shock "
            "variances, persistences further from 1, or a narrower distribution of entrants."
        )


@kernel
def _theta_densities(
    entrants: Entrants, decay: Array, drift: Array, sd: Array, grid: Array
) -> Array:
    """The density of θ at each age, shape (ages, grid): a truncated exponential plus a normal.

    In units of the normal's s.d., with the exponential on [0, b] at rate r, it is
    r e^(r²/2 - rz) [Φ(z - r) - Φ(z - r - b)] / (1 - e^(-rb)).
    """
    density = np.empty((decay.size, grid.size))
    tilt = entrants.rate * (entrants.high - entrants.low)
    inside = -math.expm1(-tilt)
    centre = 1 / tilt - 1 / math.expm1(tilt) if tilt > 1e-6 else 0.5  # of the exponential, over b
    for age in range(decay.size):
        width = decay[age] * (entrants.high - entrants.low) / sd[age]
        rate = entrants.rate * sd[age] / decay[age]
        origin = decay[age] * entrants.low + drift[age]
        for i in range(grid.size):
            z = (grid[i] - origin) / sd[age]
            if width < 1e-4:  # the entry draw only shifts the normal
                z -= centre * width
                density[age, i] = math.exp(-z * z / 2) / (_ROOT_TWO_PI * sd[age])
                continue
            # Difference the two tails on the side where they are small.
            side = 1.0 if z - rate < width / 2 else -1.0
            near = _tilted_tail(z, rate, side, 0.0)
            far = _tilted_tail(z - width, rate, side, -tilt)
            density[age, i] = side * (near - far) * rate / (inside * sd[age])
    return density


@kernel
def _tilted_tail(z: float, rate: float, side: float, log_scale: float) -> float:
    """e^(log_scale + r²/2 - rz) Φ(side · (z - r)), finite although its factors overflow."""
    x = side * (rate - z)
    if x < 20:
        return math.exp(log_scale + rate * (rate / 2 - z)) * math.erfc(x / math.sqrt(2)) / 2
    u = 1 / (x * x)
    mills_ratio = (1 - u * (1 - 3 * u * (1 - 5 * u * (1 - 7 * u * (1 - 9 * u))))) / x
    return math.exp(log_scale - z * z / 2) * mills_ratio / _ROOT_TWO_PI


@kernel(inline="always")
def phi_mass(cohorts: Cohorts, age: int, phi: float, spacing: float) -> float:
    """The normal density of φ in one cohort, times the spacing of the φ nodes."""
    z = (phi - cohorts.phi_mean[age]) / cohorts.phi_sd[age]
    return math.exp(-z * z / 2) * spacing / (_ROOT_TWO_PI * cohorts.phi_sd[age])


@kernel
def _sum_of_ages(cohorts: Cohorts, phi: Array) -> Array:
    """g and m over ages 1 and above, shape (φ nodes, 2, θ points)."""
    rows, points = cohorts.theta_density.shape
    weights = np.zeros((phi.size, 2, rows))
    for j in range(phi.size):
        for age in range(cohorts.phi_sd.size):
            mass = phi_mass(cohorts, age, phi[j], phi[1] - phi[0])
            for kind in range(2):
                weights[j, kind, min(age, rows - 1)] += mass * cohorts.weights[kind, age]
    table = weights.reshape(2 * phi.size, rows) @ cohorts.theta_density
    return table.reshape(phi.size, 2, points)


@kernel(inline="always")
def lagrange_basis(position: float, points: int) -> tuple[int, tuple[float, ...]]:
    """The first of the six θ points around a position, and 120 times their Lagrange weights."""
    first = min(max(int(position) - 2, 0), points - 6)
    t = position - first
    a, b, c, d, e, f = t, t - 1, t - 2, t - 3, t - 4, t - 5
    return first, (
        -b * c * d * e * f,
        5 * a * c * d * e * f,
        -10 * a * b * d * e * f,
        10 * a * b * c * e * f,
        -5 * a * b * c * d * f,
        a * b * c * d * e,
    )


@kernel(inline="always")
def incumbent_density(table: Array, position: float) -> tuple[float, float]:
    """g and m between θ points, by interpolation of logs of shape (2, θ points)."""
    first, basis = lagrange_basis(position, table.shape[1])
    log_g = log_m = 0.0
    for k in range(6):
        log_g += basis[k] * table[0, first + k]
        log_m += basis[k] * table[1, first + k]
    return math.exp(log_g / 120), math.exp(log_m / 120)
