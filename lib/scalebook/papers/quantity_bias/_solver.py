"""Choosing the window of firm types and the number of nodes, until both are enough."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, ndtr

from scalebook.errors import ConvergenceError
from scalebook.numerics._arrays import Array
from scalebook.papers.quantity_bias._chebyshev import basis, evaluate
from scalebook.papers.quantity_bias._collocation import LOG_WAGE, SCORE, Problem, newton
from scalebook.papers.quantity_bias._parameters import Parameters

DEFAULT_TOLERANCE = 1e-6
_NODE_COUNTS = (20, 32, 48, 72, 108, 162, 243, 364)
# Firms, workers and revenue must each reach this many standard deviations inside the window.
_DEPTH = 6.0
_MARGIN = 0.5
_WIDEST = 400.0
_SMALLEST_ADVANCE = 1 / 256


class Path(NamedTuple):
    """A solution on one grid. `coefficients` has the rows u, ln L, ln w (N each), ln size, ln f."""

    problem: Problem
    unknowns: Array
    layers: Array
    coefficients: Array
    residual: float
    truncation: float


def solve_path(p: Parameters, tolerance: float, reach: float = 0.0) -> Path:
    """The path of positive sorting, on a window that includes the firm scores ±`reach`."""
    path = _refined(p, tolerance, reach, None) or _continued(p, tolerance, reach)
    if path is None:
        raise ConvergenceError(
            f"No sorting equilibrium was found to a tolerance of {tolerance:g}. Firm sizes may "
            "span too wide a range: try smaller spreads of types, a span_of_control further from "
            "0 and 1, a span_elasticity nearer 0, or a looser tolerance."
        )
    return path


def span_at(p: Parameters, z: Array) -> Array:
    """α (N, m) at firm scores z. Its odds are a power of y, so it stays between 0 and 1."""
    alpha = np.array(p.span_of_control)[:, None]
    if p.span_elasticity is None:
        return alpha.repeat(z.size, axis=1)
    slope = np.array(p.span_elasticity)[:, None] / (1 - alpha)
    return expit(logit(alpha) + slope * p.firm_spread * z)


def curvature_at(p: Parameters, z: Array) -> Array:
    """λ at firm scores z. The markup 1/λ is linear in the firm's rank."""
    return 1 / (1 / p.revenue_curvature + p.markup_rise * ndtr(z))


def problem_on(p: Parameters, low: float, high: float, n: int) -> Problem:
    grid, half = basis(n), (high - low) / 2
    z = low + half + half * grid.nodes
    return Problem(
        z,
        half * grid.integral,
        grid.end_slopes / n**2,  # the scale keeps these conditions in step with the others
        np.log(p.productivity),
        np.array(p.skill_weight),
        np.array([1 - 1 / sigma for sigma in p.skill_substitution]),
        np.array(p.skill_spread),
        np.log(p.workers_per_firm),
        span_at(p, z),
        curvature_at(p, z),
        1 - 1 / p.occupation_substitution,
        p.firm_spread,
    )


def first_shifts(p: Parameters) -> list[float]:
    """The b in u = z - b that would solve the model if ε were γ and the weights m were equal."""
    nu, lam = 1 - 1 / p.occupation_substitution, p.revenue_curvature
    own, pull, level, feedback = [], [], 0.0, 0.0
    for alpha, gamma, s in zip(p.span_of_control, p.skill_weight, p.skill_spread, strict=True):
        quality_slope = gamma * s + (1 - gamma) * p.firm_spread
        own.append((nu * quality_slope - gamma * s / alpha) / (1 - nu * alpha))
        pull.append((lam - nu) / (1 - nu * alpha))
        level += quality_slope + alpha * own[-1]
        feedback += 1 - alpha * pull[-1]
    return [b + weight * level / feedback for b, weight in zip(own, pull, strict=True)]


def _refined(p: Parameters, tolerance: float, reach: float, guess: Path | None) -> Path | None:
    """Solve, then widen the window or add nodes and solve again, as often as needed."""
    shifts, edge = first_shifts(p), _DEPTH + _MARGIN
    if guess is None:
        low, high, rung = min(0, *shifts) - edge, max(0, *shifts) + edge, 0
        low, high = min(low, -reach), max(high, reach)
    else:
        z = guess.problem.z
        low, high, rung = z[0], z[-1], _NODE_COUNTS.index(z.size)
    while rung < len(_NODE_COUNTS) and high - low < _WIDEST:
        problem = problem_on(p, low, high, _NODE_COUNTS[rung])
        if guess is None:
            start = np.zeros((len(shifts), problem.z.size + 2))
            start[:, -2] = [low - b for b in shifts]
        else:
            start = _carried_over(guess, problem.z)
        if (solved := newton(problem, start)) is None:
            return None
        guess = _path(problem, *solved)
        left, right = _shortfalls(guess, solved[2])
        if left > 0 or right > 0:
            low -= min(left + _MARGIN, 4.0) * (left > 0)
            high += min(right + _MARGIN, 4.0) * (right > 0)
            rung += guess.truncation > 1e-3
        elif guess.truncation > tolerance:
            rung += 1
        else:
            return guess
    return None


def _continued(p: Parameters, tolerance: float, reach: float) -> Path | None:
    """Start from an economy of nearly identical firms and workers, and spread them out."""
    path, scale, advance = None, 0.0, 0.25
    while scale < 1 and advance >= _SMALLEST_ADVANCE:
        trial = min(1.0, scale + advance)
        nearer = p.replace(
            skill_spread=trial * np.array(p.skill_spread),
            firm_spread=trial * p.firm_spread,
            markup_rise=trial * p.markup_rise,
        )
        if found := _refined(nearer, max(tolerance, 1e-4), reach, path):
            path, scale, advance = found, trial, 1.5 * advance
        else:
            advance /= 2
    return _refined(p, tolerance, reach, path) if scale == 1 else None


def _path(
    problem: Problem, unknowns: Array, layers: Array, log_bundle: Array, residual: float
) -> Path:
    count, n = problem.span.shape
    values = np.empty((3 * count + 2, n))
    values[:-2] = layers[: LOG_WAGE + 1].reshape(-1, n)
    values[-2] = np.logaddexp.reduce(values[count : 2 * count])
    values[-1] = problem.curvature * log_bundle
    coefficients = values @ basis(n).transform
    truncation = np.abs(coefficients[:, -2:]).max()
    return Path(problem, unknowns, layers, coefficients, residual, truncation)


def _shortfalls(path: Path, log_bundle: Array) -> tuple[float, float]:
    """How many standard deviations of workers or revenue the window lacks at each end."""
    z, scores = path.problem.z, path.layers[SCORE]
    revenue = (path.problem.curvature * log_bundle - z * z / 2).tolist()
    peak = max(revenue)
    left = min(-max(scores[:, 0].tolist()), math.sqrt(2 * (peak - revenue[0])))
    right = min(*scores[:, -1].tolist(), math.sqrt(2 * (peak - revenue[-1])))
    return _DEPTH - left, _DEPTH - right


def _carried_over(path: Path, z: Array) -> Array:
    """The unknowns of a path on the grid z, with u' held constant beyond the path's window."""
    old = path.problem.z
    points = np.clip(2 * (z - old[0]) / (old[-1] - old[0]) - 1, -1, 1)
    start = np.empty((len(path.unknowns), z.size + 2))
    start[:, :-2] = evaluate(path.unknowns[:, :-2] @ basis(old.size).transform, points)
    start[:, -2] = path.unknowns[:, -2] + np.exp(start[:, 0]) * (z[0] - old[0])
    start[:, -1] = path.unknowns[:, -1]
    return start
