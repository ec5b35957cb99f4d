"""Checking that no firm would rather hire another type of worker.

The solver imposes first-order conditions only. A firm of type y hires the type x that maximizes
ln Ω(x, y) / α(y) - ln w(x), so sorting is positive if ε/α rises with y:

    d ln α / d ln y  <=  (1 - ε)(1 - σ)/σ.
"""

import numpy as np
from scipy.special import ndtr

from scalebook.errors import NoEquilibriumError
from scalebook.numerics._arrays import Array
from scalebook.papers.quantity_bias._collocation import ELASTICITY, LOG_WAGE, SCORE
from scalebook.papers.quantity_bias._parameters import Parameters
from scalebook.papers.quantity_bias._solver import Path

_ADVICE = "Lower span_elasticity.{0} or skill_substitution.{0}."


def require_positive_sorting(p: Parameters, path: Path) -> None:
    """Raise `NoEquilibriumError` unless each firm's workers are its best choice."""
    problem = path.problem
    for k, eta in enumerate(p.span_elasticity or ()):
        # Where α does not rise with y, σ <= 1 gives the condition for every pair (x, y).
        if eta <= 0:
            continue
        name = p.occupations[k]
        elasticity = eta * (1 - problem.span[k]) / (1 - p.span_of_control[k])
        bound = abs(problem.skill_exponent[k]) * (1 - path.layers[ELASTICITY, k])
        if (failing := np.flatnonzero(elasticity > bound)).size:
            i = failing[np.abs(problem.z[failing]).argmin()]
            raise NoEquilibriumError(
                f"Positive sorting fails for {name} workers: at {_firm(problem.z[i])}, the span "
                f"of control rises with firm type at an elasticity of {elasticity[i]:.3g}, above "
                f"the bound (1 - ε)(1 - σ)/σ = {bound[i]:.3g}. Such firms would rather hire more "
                f"workers of lower skill. {_ADVICE.format(name)}"
            )
        savings = _savings(path, k)
        if savings.max() > 1e-8 + 10 * path.truncation:
            raise NoEquilibriumError(
                f"Positive sorting fails for {name} workers: {_firm(problem.z[savings.argmax()])} "
                "would lower its costs by hiring workers of a far lower type, although no small "
                f"change pays. {_ADVICE.format(name)}"
            )


def _savings(path: Path, k: int) -> Array:
    """The most that the firm at each node cuts its log cost by taking another node's workers."""
    problem, log_wage = path.problem, path.layers[LOG_WAGE, k]
    s, s_y, gamma = problem.skill_spread[k], problem.firm_spread, problem.skill_weight[k]
    r = problem.skill_exponent[k]
    log_x = 1 - s**2 / 2 + s * path.layers[SCORE, k]
    log_y = 1 - s_y**2 / 2 + s_y * problem.z[:, None]
    quality = np.logaddexp(np.log(gamma) + r * log_x, np.log1p(-gamma) + r * log_y) / r
    value = quality / problem.span[k, :, None] - log_wage
    return value.max(axis=1) - value.diagonal()


def _firm(z: float) -> str:
    if abs(z) > 3:
        return (
            f"the firm {abs(z):.1f} standard deviations {'above' if z > 0 else 'below'} the median"
        )
    return f"the firm at percentile {100 * ndtr(z):.1f}"
