"""Equation (9), the paper's simulated method of moments, as least squares in log parameters."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from scalebook.errors import SolveError
from scalebook.numerics import Array
from scalebook.papers.quantity_bias._data import outcome_names, outcomes
from scalebook.papers.quantity_bias._model.equilibrium import Equilibrium
from scalebook.papers.quantity_bias._model.profiles import firms_of_size, solve_for_sizes
from scalebook.papers.quantity_bias._model.solver import nearby_path
from scalebook.papers.quantity_bias._parameters import ESTIMABLE, Parameters

if TYPE_CHECKING:
    import pandas as pd

_DECILES = np.arange(1, 10) / 10
_STEP = 1e-5
_BOUNDS = {
    "productivity": (1e-30, 1e30),
    "skill_weight": (0.001, 0.9),
    "skill_substitution": (0.1, 1.0),
    "span_of_control": (0.02, 0.95),
    "skill_spread": (0.02, 2.0),
    "workers_per_firm": (1e-6, 1e9),
    "firm_spread": (0.02, 2.0),
}
# The model has no limit at ρ = 1, so the search stays on the side where it starts.
_COMPLEMENTS, _SUBSTITUTES = (0.05, 0.95), (1.05, 20.0)


class Criterion:
    """The gaps between model and data, each over its variable's standard deviation in the data.

    There are 2N gaps for each bin (wages, profit and shares at the bin's size), then nine for the
    deciles of size. `names` lists the estimated parameters, as in `Parameters.flat`, and `visited`
    every point that a search has tried, with its criterion.
    """

    def __init__(self, bins: pd.DataFrame, start: Parameters) -> None:
        self.start, flat = start, start.flat()
        self.names = [
            name
            for name in flat
            if name.partition(".")[0] in ESTIMABLE
            and (name in start.estimated or name.partition(".")[0] in start.estimated)
        ]
        self.visited: list[tuple[Array, float]] = []
        self.sizes, self.firms = bins["size"].to_numpy(), bins["firms"].to_numpy()
        weight = bins["weight"].to_numpy() if "weight" in bins else self.firms
        self.weight = weight / weight.sum()
        self.ranks = self.weight.cumsum() - self.weight / 2
        self.observed = bins[outcome_names(start.occupations)].to_numpy().T
        self.scales = self.observed.std(axis=1, keepdims=True)
        self.deciles, self.size_scale = self._quantiles(_DECILES), self.sizes.std()
        # Sample quantiles err by the slope of the quantile function times the error in the ranks.
        slopes = (self._quantiles(_DECILES + 0.05) - self._quantiles(_DECILES - 0.05)) / 0.1
        below = (self.ranks <= _DECILES[:, None]) - _DECILES[:, None]
        self.decile_noise = slopes[:, None] * below * self.weight / np.sqrt(self.firms)
        if start.decile_weights == "precision":
            # Sizes are whole numbers, so neighboring quantiles may tie.
            errors = np.linalg.norm(self.decile_noise, axis=1)
            self.size_scale = np.maximum(errors, 1e-3 * self.deciles)

        rho = _COMPLEMENTS if start.occupation_substitution < 1 else _SUBSTITUTES
        bounds = np.array([_BOUNDS.get(name.partition(".")[0], rho) for name in self.names])
        given = self.logs_of(start)
        self.lower = np.minimum(np.log(bounds[:, 0]), given)
        self.upper = np.maximum(np.log(bounds[:, 1]), given)

    def logs_of(self, p: Parameters) -> Array:
        flat = p.flat()
        return np.log([flat[name] for name in self.names])

    def parameters_at(self, logs: Array) -> Parameters:
        return self.start.replace(**dict(zip(self.names, np.exp(logs).tolist(), strict=True)))

    def economy_at(self, p: Parameters) -> Equilibrium:
        economy = solve_for_sizes(p, self.sizes)
        if economy.small_firm_share > 0.9999:
            raise SolveError(
                "At these parameters almost no firm reaches size_floor. Raise workers_per_firm."
            )
        return economy

    def gaps_in(self, economy: Equilibrium) -> Array:
        by_bin = (outcomes(firms_of_size(economy, self.sizes)) - self.observed) / self.scales
        deciles = (economy._size_quantiles(_DECILES) - self.deciles) / self.size_scale
        return np.concatenate((by_bin.ravel(), deciles))

    def gaps(self, logs: Array) -> Array:
        """The gaps, or infinity where the model has no answer, so that the search retreats."""
        try:
            gaps = self.gaps_in(self.economy_at(self.parameters_at(logs)))
        except SolveError:
            return np.full(self.observed.size + _DECILES.size, np.inf)
        self.visited.append((logs, float(gaps @ gaps)))
        return gaps

    def jacobian(self, logs: Array) -> Array:
        return self.derivatives(logs, self.gaps_in)

    def minimize(
        self, logs: Array, tolerance: float, max_steps: int, held: int | None = None
    ) -> tuple[Array, float, bool]:
        """The best log parameters from this start, their criterion, and whether it converged."""
        from scipy.optimize import least_squares

        # An error here says what is wrong with the start; within the search it is swallowed.
        gaps = self.gaps_in(self.economy_at(self.parameters_at(logs)))
        if not np.isfinite(gaps).all():
            raise SolveError("Profits overflow at the starting values. Start nearer the defaults.")
        free = np.array([k != held for k in range(logs.size)])
        if not free.any():
            return logs, float(gaps @ gaps), True

        def whole(part: Array) -> Array:
            full = logs.copy()
            full[free] = part
            return full

        fit = least_squares(
            lambda part: self.gaps(whole(part)),
            logs[free],
            lambda part: self.jacobian(whole(part))[:, free],
            bounds=(self.lower[free], self.upper[free]),
            ftol=tolerance,
            max_nfev=max_steps,
        )
        return whole(fit.x), 2 * float(fit.cost), fit.success

    def derivatives(self, logs: Array, measure: Callable[[Equilibrium], Array]) -> Array:
        """How each element (rows) of a measure of the economy moves with each log parameter."""
        path = self.economy_at(self.parameters_at(logs))._path
        # Steps go down, since σ may be at its upper limit. The first row takes no step.
        values: list[Array] = []
        for step in _STEP * np.eye(logs.size + 1, logs.size, -1):
            p = self.parameters_at(logs - step)
            path_there = nearby_path(p, path)
            path = path if values else path_there
            values.append(measure(Equilibrium(p, path_there)))
        return np.transpose(values[0] - np.array(values[1:])) / _STEP

    def sampling_noise(self, gaps: Array, combinations: Array) -> Array:
        """A square root of the covariance of some linear combinations (rows) of the gaps.

        Bins are independent, and the gaps within a bin may be correlated.
        """
        split, shape = self.observed.size, self.observed.shape
        by_bin = (combinations[:, :split].reshape(-1, *shape) * gaps[:split].reshape(shape)).sum(1)
        by_bin *= np.sqrt(split / (split - len(self.names)))
        return np.hstack((by_bin, combinations[:, split:] / self.size_scale @ self.decile_noise))

    def _quantiles(self, fractions: Array) -> Array:
        # Log size is nearly linear in the normal score, so this is accurate with few bins.
        return np.exp(np.interp(ndtri(fractions), ndtri(self.ranks), np.log(self.sizes)))
