"""A Cobb-Douglas in any inputs x, for panels without the paper's IT columns. All is in logs.

Equation (7): u = y - a·x - ρ(y₋₁ - a·x₋₁) - η - μt, with the instruments 1, t, y₋₁ and x₋₁.

Regress w = (y, x) on those instruments, and call the coefficients of the lags A. The moments are
zero when c = (1, -a) has c'A = ρc'. So each real eigenvalue of A is a root, and none is missed.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import least_squares

from scalebook.errors import DataError
from scalebook.numerics import Array
from scalebook.papers.firm_panel._model.gmm import Fit
from scalebook.papers.firm_panel._model.law_of_motion import regressors
from scalebook.papers.firm_panel._model.moments import UNIDENTIFIED, cluster_sums, whitened
from scalebook.papers.firm_panel._model.sample import Sample

_USUAL_PERSISTENCE = 0.8
_NEAR_ZERO = 0.05  # sampling error may take an elasticity this far below zero
_SINGULAR = 1e9  # a condition number


def productivity(a: Array, logs: Array) -> Array:
    """θ = y - a·x, from logs whose first axis is (y, x)."""
    return logs[0] - np.tensordot(a, logs[1:], axes=1)


def fit_dynamic_panel(sample: Sample, columns: Sequence[str]) -> tuple[Fit, list[str]]:
    """The root that a search reaches from least squares and ρ = 0.8, and cautions about others."""
    now, before = sample.logs.swapaxes(0, 1)
    pairs, lags = len(sample.trend), dict(zip(columns, before, strict=True))
    instruments = whitened(sample, lags, advice="Each input must vary in a way of its own.")
    if sample.clusters <= len(instruments):
        raise DataError(f"{UNIDENTIFIED}: there are only {sample.clusters} {sample.clustered_by}s.")
    known = np.array([*before, np.ones(pairs), sample.trend])
    means_now, means_known = (instruments @ x.T / pairs for x in (now, known))
    autoregression = np.linalg.solve(means_known, means_now)  # [A η μ]', a column for each of w

    ρ, c = np.linalg.eig(autoregression[:-2])
    with np.errstate(all="ignore"):  # an eigenvector may give output no weight
        roots = np.vstack([-c[1:] / c[0], ρ]).T
    roots = roots[np.isfinite(roots).all(axis=1)]

    # With η and μ projected out, the columns' units cannot steer the search.
    rest = null_space(means_known[:, -2:].T).T

    def moments(guess: Array) -> Array:
        return rest @ (means_now - guess[-1] * means_known[:, :-2]) @ np.r_[1, -guess[:-1]]

    start = np.linalg.lstsq(regressors(now[1:], sample.trend).T, now[0])[0][:-2]
    reached = least_squares(moments, np.r_[start, _USUAL_PERSISTENCE]).x
    roots = roots[np.argsort(np.linalg.norm(roots - reached, axis=1))]
    real = roots[~roots.imag.any(axis=1)].real
    if not len(real):
        raise DataError(f"{UNIDENTIFIED}: no elasticities solve the moments. Try fewer inputs.")

    a, c = real[0, :-1], np.r_[1, -real[0, :-1]]
    process = np.r_[real[0, -1], autoregression[-2:] @ c]
    lag = productivity(a, before)
    shocks = productivity(a, now) - process @ regressors(lag[None], sample.trend)
    parts = cluster_sums(shocks[None], instruments, sample.cluster, sample.clusters) / pairs
    by_a = (means_now - process[0] * means_known[:, :-2])[:, 1:]
    jacobian = np.column_stack([by_a, means_known[:, :-2] @ c, means_known[:, -2:]])
    if np.linalg.cond(jacobian) > _SINGULAR or not shocks.std() > 1e-9:
        raise DataError(f"{UNIDENTIFIED}: different values of them fit the moments equally well.")
    influence = np.linalg.solve(jacobian, parts.T)
    found = Fit(
        x=a,
        process=process[None],
        covariance=influence @ influence.T,
        shock_variances=shocks.var(keepdims=True),
        j_statistic=0.0,
        moments=len(instruments),
        at_bound=np.zeros(len(a), dtype=bool),
        residuals={"moments": abs(parts.sum(axis=0) / np.linalg.norm(parts, axis=0)).max()},
    )
    return found, list(_about_others(real, columns[1:], bool(roots[0].imag.any())))


def _about_others(roots: Array, inputs: Sequence[str], nearest_is_complex: bool) -> Iterator[str]:
    """`roots` has a row (a, ρ) for each real root, and the one reported is the first."""
    if nearest_is_complex:
        yield "No root lies near least squares, so the one reported may be far from the truth."
    if len(others := roots[1:]):
        shown = "; ".join(
            f"({', '.join(f'{x:z.2f}' for x in root[:-1])}) with persistence {root[-1]:.2f}"
            for root in others
        )
        sensible = (roots[:, :-1] > -_NEAR_ZERO).all(axis=1) & (abs(roots[:, -1]) < 1)
        if not sensible[1:].any():
            verdict = "A negative elasticity or an explosive productivity rules each of them out."
        elif sensible[0]:
            verdict = "The data cannot choose among those with no clearly negative elasticity."
        else:
            verdict = "The estimate is not sensible: prefer a root with no negative elasticity."
        yield (
            "The moments have several exact roots, and the estimate is the one reached from least "
            f"squares. The others, for ({', '.join(inputs)}): {shown}. {verdict}"
        )
