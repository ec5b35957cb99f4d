"""The sums over firms that the moments need, taken once, so that a search never sees the rows."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from scalebook.errors import DataError
from scalebook.measures._panel import Indices
from scalebook.numerics import Array, kernel
from scalebook.papers.firm_panel._model.sample import LAST_YEAR, THIS_YEAR, Sample
from scalebook.papers.firm_panel._model.technology import Variables

UNIDENTIFIED = "The data cannot identify the parameters"

# Six-point interpolation at this spacing gives ln(1 + e^q) to 1e-10.
_SPACING, _POINTS = 1 / 16, 6
# An eigenvalue of the instruments' correlations below this is the rounding of a file's digits.
_COLLINEAR = 1e-8
_CHOICES = ("output", "labor", "capital", "software", "hardware")


@dataclass(frozen=True)
class Means(Variables):
    """The mean of each variable times each instrument, shape (2, instruments).

    Any smooth function of relative spending is interpolated from its values on `grid`. Its mean
    is then a weighted sum of those values, with `weights` of shape (2, instruments, grid).
    """

    trend: Array
    grid: Array
    weights: Array

    def at_odds(self, function: Callable[[Array], Array], log_constant: float) -> Array:
        return self.weights @ function(log_constant + self.grid)


def instruments_of(sample: Sample, needs_prices: bool) -> Array:
    """Equation (5)'s b: a constant, the trend, last year's variables and the wage instrument.

    Unless the technology `needs_prices`, a price that adds nothing is left out; in Cobb-Douglas
    data, the relative price is just software per worker again.
    """
    v = sample.variables
    prices = {"last year's software_price over wage": v.price[LAST_YEAR]} | sample.wage_instrument
    advice = (
        "The method needs wages that differ between firms, capital and hardware that are not tied "
        "to labor and software, and an instrument, if any, that adds to the rest."
    )
    lags = {name: getattr(v, name)[LAST_YEAR] for name in _CHOICES}
    return whitened(sample, lags, advice, prices, needs_prices)


def whitened(
    sample: Sample,
    lags: dict[str, Array],
    advice: str,
    prices: dict[str, Array] | None = None,
    needs_prices: bool = False,
) -> Array:
    """A constant, the trend, the lags and the prices, in the shape (instruments, pairs).

    They are rotated to be uncorrelated with unit mean square, so that two-stage least squares
    weights the moments equally. If they are collinear, the error ends with the `advice`.
    """
    pairs, prices = len(sample.trend), prices or {}
    named = {"the year": sample.trend} | {f"last year's {name}": x for name, x in lags.items()}
    names = np.array(["a constant", *named, *prices])
    if pairs <= 2 * len(names):
        raise DataError(f"{UNIDENTIFIED}: there are only {pairs} pairs of consecutive years.")
    if not np.ptp(sample.trend):
        raise DataError(f"{UNIDENTIFIED}: the trend needs a panel of at least three years.")

    raw = np.array([np.ones(pairs), *named.values(), *prices.values()])
    centers = np.r_[0, raw[1:].mean(axis=1)]
    raw -= centers[:, None]
    products = raw @ raw.T / pairs
    spread = np.sqrt(np.diag(products))
    spread[spread <= 1e-9 * abs(centers)] = np.inf
    correlations = products / np.outer(spread, spread)

    kept: list[int] = []
    for new in range(len(names)):
        sizes, directions = np.linalg.eigh(correlations[np.ix_([*kept, new], [*kept, new])])
        if sizes[0] >= _COLLINEAR:
            kept.append(new)
            rotation = (directions / np.sqrt(sizes)).T / spread[kept]
        elif needs_prices or names[new] not in prices:
            involved = names[[*kept, new]][abs(directions[:, 0]) > 1e-3]
            fault = "never varies" if len(involved) == 1 else "move in lockstep"
            raise DataError(f"{UNIDENTIFIED}: {' and '.join(involved)} {fault}. {advice}")
    return rotation @ np.eye(len(names))[kept] @ raw


def means_of(sample: Sample, instruments: Array) -> Means:
    v, pairs = sample.variables, len(sample.trend)
    means = {name: getattr(v, name) @ instruments.T / pairs for name in (*_CHOICES, "price")}
    _require_relevance(sample, np.array([means[name][THIS_YEAR] for name in _CHOICES]))

    position = v.spending() / _SPACING
    first, last = np.floor(position.min()) - _POINTS, np.floor(position.max()) + _POINTS
    grid = _SPACING * np.arange(first, last + 1)
    weights = np.array([spread_on_grid(year - first, instruments, len(grid)) for year in position])
    return Means(
        **means,
        one=instruments.mean(axis=1),
        trend=instruments @ sample.trend / pairs,
        grid=grid,
        weights=weights.transpose(0, 2, 1) / pairs,
    )


def _require_relevance(sample: Sample, projections: Array) -> None:
    """Anderson's test that the instruments predict every combination of this year's choices."""
    now = np.array([getattr(sample.later_year, name) for name in _CHOICES])
    center, pairs = now.mean(axis=1), now.shape[1]
    now -= center[:, None]
    explained = projections @ projections.T - np.outer(center, center)
    correlations = np.linalg.eigvals(np.linalg.pinv(now @ now.T / pairs) @ explained).real
    if pairs * correlations.min() < chdtri(projections.shape[1] - len(_CHOICES), 0.001):
        raise DataError(
            f"{UNIDENTIFIED}: last year's values do not predict some combination of this year's "
            f"output and inputs, in these {pairs:,} pairs of years. The method needs more firms, "
            "or identifiers that follow a firm over time, or stocks that adjust slowly."
        )


@kernel
def spread_on_grid(position: Array, instruments: Array, nodes: int) -> Array:
    """W of shape (nodes, instruments) with Σ_i z_i f(position_i) ≈ Σ_m W_m f(m), for smooth f.

    Each row gives its instruments to the nearest nodes, with Lagrange's weights.
    """
    count = len(instruments)
    scales = np.ones(_POINTS)
    for node in range(_POINTS):
        for other in range(_POINTS):
            if other != node:
                scales[node] /= node - other
    totals, row = np.zeros((nodes, count)), np.empty(count)
    for i in range(len(position)):
        first = int(position[i]) - _POINTS // 2 + 1
        for j in range(count):
            row[j] = instruments[j, i]
        for node in range(_POINTS):
            weight = scales[node]
            for other in range(_POINTS):
                if other != node:
                    weight *= position[i] - first - other
            for j in range(count):
                totals[first + node, j] += weight * row[j]
    return totals


@kernel
def cluster_sums(shocks: Array, instruments: Array, cluster: Indices, clusters: int) -> Array:
    """Each cluster's sum of shock times instrument, shape (clusters, states × instruments)."""
    count = len(instruments)
    totals = np.zeros((clusters, len(shocks) * count))
    for i in range(len(cluster)):
        for state in range(len(shocks)):
            for j in range(count):
                totals[cluster[i], state * count + j] += shocks[state, i] * instruments[j, i]
    return totals
