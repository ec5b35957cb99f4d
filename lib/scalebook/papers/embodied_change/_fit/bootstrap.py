"""A sieve bootstrap for returns to scale, corrected for what the fit hides of the errors."""

from dataclasses import dataclass

import numpy as np

from scalebook.core._python_only import python_only
from scalebook.errors import InputError, SolveError
from scalebook.numerics import Array
from scalebook.papers.embodied_change._model.equations import SCALE, generate
from scalebook.papers.embodied_change._model.estimator import LOWER, Estimator, Fit
from scalebook.papers.embodied_change._model.sample import PRICE, Sample
from scalebook.papers.embodied_change._parameters import FEWEST_DRAWS, Parameters

# Refits may find decreasing returns; a pile of draws at one would understate the spread.
_LOWEST = LOWER._replace(returns_to_scale=0.5)
_PILOT_ROUNDS, _PILOT_DRAWS = 2, 20
_TOLERANCE = 1e-7  # leaves each refit within about a thousandth of a standard error
_MOST_PERSISTENT = 0.97
_BURN_IN = 60
_BATCH = 500  # samples held in memory at once
_MOST_FAILURES = 0.05
_MOST_DRAWS = 1_000_000


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """The estimate of returns to scale, and its value in each resampled history.

    `persistence` is the AR(1) coefficient given to each equation's errors. `failures` counts the
    histories that had no fit, which `draws` leaves out.
    """

    estimate: float
    draws: Array
    persistence: Array
    failures: int

    @property
    def standard_error(self) -> float:
        return float(self.draws.std(ddof=1))

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The estimate, plus and minus the distance within which `level` of the draws fall."""
        if not 0 < level < 1:
            raise InputError(f"level must be above 0 and below 1, not {level}.")
        reach = float(np.quantile(np.abs(self.draws - self.estimate), level, method="weibull"))
        return self.estimate - reach, self.estimate + reach


@python_only("The bootstrap")
def resample(
    p: Parameters, sample: Sample, fit: Fit, draws: int, random: np.random.Generator
) -> Bootstrap:
    """Refit on `draws` histories that the estimated model makes from resampled AR(1) errors."""
    if draws < FEWEST_DRAWS:
        raise InputError(f"A 95% interval needs at least {FEWEST_DRAWS} draws, not {draws}.")
    if draws > _MOST_DRAWS:
        raise InputError(f"draws must be at most {_MOST_DRAWS:,}, not {draws:,}.")
    estimator = Estimator(p, sample, _LOWEST, tolerance=_TOLERANCE)
    truth = fit.coefficients
    observed, innovations = _autoregressions(fit.errors[None], sample)

    def refit(count: int, persistence: Array, scale: Array) -> list[Fit]:
        shocks = _draw_innovations(innovations, count, len(sample.years), random) * scale
        errors = autoregress(shocks, persistence)
        fits = []
        for outcomes in generate(truth, sample, errors):
            try:
                fits.append(estimator.fit(outcomes, fit.estimate))
            except SolveError:
                continue
        return fits

    # A fit absorbs slow swings, so residuals are calmer than errors. Adjust the errors until the
    # residuals of the refits look like those observed.
    persistence, scale = observed[0], np.ones(PRICE + 1)
    for _ in range(_PILOT_ROUNDS):
        pilots = [pilot.errors for pilot in refit(_PILOT_DRAWS, persistence, scale)]
        _require_fits(len(pilots), _PILOT_DRAWS, 0.5)
        found, left = _autoregressions(np.array(pilots), sample)
        persistence = persistence + observed[0] - found.mean(axis=0)
        persistence = persistence.clip(-_MOST_PERSISTENT, _MOST_PERSISTENT)
        scale[: len(left)] *= [a.std() / b.std() for a, b in zip(innovations, left, strict=True)]

    values = [
        refitted.estimate[SCALE]
        for done in range(0, draws, _BATCH)
        for refitted in refit(min(_BATCH, draws - done), persistence, scale)
    ]
    _require_fits(len(values), draws, _MOST_FAILURES)
    used = persistence[: len(innovations)]
    return Bootstrap(truth.returns_to_scale, np.array(values), used, draws - len(values))


def autoregress(shocks: Array, persistence: Array) -> Array:
    """AR(1) errors (draws, n, 7) from shocks (burn-in + n, draws, 7), which are overwritten.

    `persistence` is one coefficient for each equation, or the matrix of a vector autoregression.
    """
    matrix = np.diag(persistence) if persistence.ndim == 1 else persistence
    for t in range(1, len(shocks)):
        shocks[t] += shocks[t - 1] @ matrix.T
    return np.ascontiguousarray(shocks[_BURN_IN:].swapaxes(0, 1))


def shock_shape(draws: int, years: int) -> tuple[int, int, int]:
    return _BURN_IN + years, draws, PRICE + 1


def _autoregressions(errors: Array, sample: Sample) -> tuple[Array, list[Array]]:
    """AR(1) coefficients (draws, 7), and the centered innovations of each equation in use."""
    series = [errors[:, :, equation] for equation in range(PRICE)]
    if sample.uses_price.any():
        series.append(errors[:, sample.uses_price > 0, PRICE])
    persistence, innovations = np.zeros((len(errors), PRICE + 1)), []
    for equation, values in enumerate(series):
        values = values - values.mean(axis=1, keepdims=True)
        slope = (values[:, 1:] * values[:, :-1]).sum(axis=1) / (values**2).sum(axis=1)
        left = values[:, 1:] - slope[:, None] * values[:, :-1]
        persistence[:, equation] = slope
        innovations.append((left - left.mean()).ravel())
    return persistence, innovations


def _draw_innovations(
    innovations: list[Array], draws: int, years: int, random: np.random.Generator
) -> Array:
    """Whole years are drawn, to keep the equations' correlation. Prices cover other years."""
    shocks = np.zeros(shock_shape(draws, years))
    shocks[:, :, :PRICE] = random.choice(np.column_stack(innovations[:PRICE]), shocks.shape[:2])
    if len(innovations) > PRICE:
        shocks[:, :, PRICE] = random.choice(innovations[PRICE], shocks.shape[:2])
    return shocks


def _require_fits(found: int, tried: int, allowed: float) -> None:
    if tried - found > allowed * tried:
        raise SolveError(
            f"{tried - found} of {tried} bootstrap samples had no fit, too many for an interval. "
            "The model describes these data poorly: try another specification or sample."
        )
