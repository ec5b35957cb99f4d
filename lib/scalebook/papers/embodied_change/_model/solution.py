"""The headline experiment: estimate one specification, test it and account for growth."""

import contextlib
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from scalebook._warnings import warn
from scalebook.core import BaseSolution, Curve, keeps_warnings
from scalebook.core._python_only import python_only
from scalebook.errors import SolveError
from scalebook.papers.embodied_change._data.annual import load_sample
from scalebook.papers.embodied_change._fit.bootstrap import Bootstrap, resample
from scalebook.papers.embodied_change._model.equations import (
    GROWTH_AFTER,
    GROWTH_BEFORE,
    JUMP,
    NAMES,
    SAVING,
    TANGIBLE,
    account_for_growth,
    implied_in,
)
from scalebook.papers.embodied_change._model.estimator import (
    LOWER,
    RESTRICTED,
    UPPER,
    Estimator,
    Fit,
)
from scalebook.papers.embodied_change._model.results import HEADLINE, RESULTS
from scalebook.papers.embodied_change._model.sample import (
    GDP,
    IN_LOGS,
    NET_WORTH,
    OUTCOMES,
    PRICE,
    Sample,
)
from scalebook.papers.embodied_change._model.simulation import simulate
from scalebook.papers.embodied_change._model.weights import j_ceiling
from scalebook.papers.embodied_change._parameters import Parameters

SIGNIFICANCE = 0.05  # the level of the paper's tests
_YEARS_PER_LAG = 5  # on the stand-ins, longer windows cut the standard errors by over a third
_SOURCES = {
    "revolution": "The revolution",
    "flow": "Steady progress",
    "deepening": "Capital deepening",
    "scale": "Scale",
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Solution(BaseSolution):
    """One estimated specification. `on_bound` names the coefficients that ended on a bound."""

    # A relative gain of 1e-8 leaves the estimate within a thousandth of a standard error.
    RESIDUAL_LIMITS: ClassVar = {"first_order_condition": 1e-8}
    RESULTS: ClassVar = RESULTS
    HEADLINE: ClassVar = HEADLINE

    parameters: Parameters
    on_bound: tuple[str, ...]
    _sample: Sample
    _fit: Fit

    @python_only("Making a table")
    def covariance(self) -> pd.DataFrame:
        """The asymptotic covariance of the coefficients; zero if held or on a bound, α_A aside."""
        return pd.DataFrame(self._fit.covariance(), index=NAMES, columns=NAMES)

    def observed(self) -> pd.DataFrame:
        """The left side of each equation by year, in the units of the data."""
        return self._by_year(self._sample.outcomes, in_levels=True)

    def errors(self) -> pd.DataFrame:
        """The residual of each equation by year; for a level, the residual of its log."""
        return self._by_year(self._fit.errors, in_levels=False)

    @np.errstate(all="ignore")
    def simulated(self) -> pd.DataFrame:
        """The model's path without errors, through net worth on the eve of the revolution."""
        outcomes = simulate(self._fit.coefficients, self._sample)
        if (lost := np.isnan(outcomes[:, NET_WORTH])).any():
            warn(
                f"Run backward, simulated net worth falls to zero, so the path begins in "
                f"{self._sample.years[lost][-1] + 1}. An earlier revolution_year may avoid this."
            )
        return self._by_year(outcomes, in_levels=True)

    @np.errstate(all="ignore")
    def curves(self) -> list[Curve]:
        """Net worth over GDP, in the data and as simulated, and the sources of growth."""
        paths = {"Data": self._sample.outcomes}
        with contextlib.suppress(SolveError):  # estimates that have no path can still be compared
            paths["Model"] = simulate(self._fit.coefficients, self._sample)
        # A ratio has no unit, so a reader's data can be drawn over ours.
        worth = {name: np.exp(logs[:, NET_WORTH] - logs[:, GDP]) for name, logs in paths.items()}
        shares = [100 * self.results[f"growth_share_{source}"] for source in _SOURCES]
        return [
            Curve(
                "The crash and the recovery", "Year", "Net worth / GDP", self._sample.years, worth
            ),
            Curve(
                "Where the growth in output per unit of labor came from",
                "",
                "Share of the growth (%)",
                list(_SOURCES.values()),
                {"Share": shares},
            ),
        ]

    @python_only("Making a table")
    def _by_year(self, values: np.ndarray, in_levels: bool) -> pd.DataFrame:
        values = values.copy()
        if in_levels:
            values[:, IN_LOGS] = np.exp(values[:, IN_LOGS])
        values[self._sample.uses_price == 0, PRICE] = np.nan
        table = pd.DataFrame(values, pd.Index(self._sample.years, name="year"), OUTCOMES)
        return table if self._sample.uses_price.any() else table.iloc[:, :PRICE]


@keeps_warnings
@np.errstate(all="ignore")
def solve(parameters: Parameters | None = None, *, table: pd.DataFrame | None = None) -> Solution:
    """Estimate the model by the paper's two-stage method of moments.

    `table` holds annual data in memory, with the columns of a `data` file, and replaces it.
    """
    p = Parameters() if parameters is None else parameters
    sample = load_sample(p, table)
    fit = Estimator(p, sample).fit()
    held = [k for k in range(9) if k not in fit.interior + RESTRICTED[p.specification]]
    _warn_of_limits(fit, held)
    results = _estimates(sample, fit, held) | _tests(p, fit) | _accounts(sample, fit)
    if results["j_p_value"] < SIGNIFICANCE:
        warn(
            f"The J test rejects the {p.specification} model (p = {results['j_p_value']:.3f}), so "
            "it fits these data poorly. Read the estimates with care, or try another "
            "specification, revolution_year or sample."
        )
    if (p.hac_lags or 0) > (most := len(sample.years) // _YEARS_PER_LAG):
        warn(
            f"With {p.hac_lags} hac_lags on {len(sample.years)} years, the standard errors are "
            f"likely too small, and the tests unreliable. Use at most {most}."
        )
    if p.bootstrap_draws:
        draws = resample(p, sample, fit, p.bootstrap_draws, np.random.default_rng(0))
        results["returns_to_scale_low"], results["returns_to_scale_high"] = draws.interval()
        results["returns_to_scale_bootstrap_se"] = draws.standard_error
    return Solution(
        parameters=p,
        results=results,
        residuals={"first_order_condition": fit.remaining_gain},
        on_bound=tuple(NAMES[k] for k in held),
        _sample=sample,
        _fit=fit,
    )


@np.errstate(all="ignore")
def bootstrap(solution: Solution, draws: int = 999, seed: int = 0) -> Bootstrap:
    """The sampling spread of returns to scale, by a sieve bootstrap.

    Each equation's residuals are fitted with an AR(1), whose persistence and scale two small pilot
    rounds correct for bias. The estimated model then makes `draws` histories from resampled
    innovations, and both stages are run on each.
    """
    random = np.random.default_rng(seed)
    return resample(solution.parameters, solution._sample, solution._fit, draws, random)


def simulation_error(solution: Solution) -> float:
    """The root mean square gap between the logs of simulated and observed net worth."""
    ratio = solution.simulated()["net_worth"] / solution.observed()["net_worth"]
    return float(np.sqrt((np.log(ratio) ** 2).mean()))


def _estimates(sample: Sample, fit: Fit, held: list[int]) -> dict[str, float]:
    c, covariance = fit.coefficients, fit.covariance()
    variances = covariance.diagonal().copy()
    for k in held:  # zero would claim certainty, so give the error that it would have if free
        variances[k] = fit.covariance([k])[k, k]
    errors = np.sqrt(variances)
    results: dict[str, float] = {}
    for name, value, error in zip(NAMES, c, errors, strict=True):
        results |= {name: value, f"{name}_se": error}
    z, jump = implied_in(c, sample), np.exp(c.log_tfp_jump)
    return results | {
        "capital_elasticity": z.capital_elasticity,
        "capital_elasticity_se": np.sqrt(covariance[:2, :2].sum()),
        "intangible_share": z.intangible_share,
        "tfp_jump": jump,
        "tfp_jump_se": jump * errors[JUMP],
        "resale_price": z.resale_price,
        "coefficients_on_bound": len(held),
    }


def _tests(p: Parameters, fit: Fit) -> dict[str, float]:
    """Each hypothesis gets an LM test where the specification imposes it, else a Wald test."""
    restricted = RESTRICTED[p.specification]
    hypotheses = {"no_jump": [JUMP], "no_flow": [GROWTH_BEFORE, GROWTH_AFTER]}
    blocks = 1 if p.hac_across_equations else PRICE + (p.specification == "flow")
    return {
        "j_statistic": fit.j_statistic,
        "j_degrees_of_freedom": fit.degrees_of_freedom,
        "j_p_value": chdtrc(fit.degrees_of_freedom, fit.j_statistic),
        "j_ceiling": blocks * j_ceiling(p.hac_kernel, p.hac_lags, len(fit.errors)),
    } | {
        f"{name}_p_value": (fit.lm_p_value if zeros == restricted else fit.wald_p_value)(zeros)
        for name, zeros in hypotheses.items()
    }


def _accounts(sample: Sample, fit: Fit) -> dict[str, float]:
    c, outcomes = fit.coefficients, sample.outcomes
    change = outcomes[-1] - outcomes[0]
    deepening, labor = change[NET_WORTH] - change[GDP], sample.log_labor[-1] - sample.log_labor[0]
    return account_for_growth(c, implied_in(c, sample), len(outcomes) - 1, deepening, labor)


def _warn_of_limits(fit: Fit, held: list[int]) -> None:
    """Theory sets most lower bounds. The other bounds only keep the search in a sane range."""
    for k in held:
        value = fit.estimate[k]
        if value >= UPPER[k] or (k in (TANGIBLE, SAVING) and value <= LOWER[k]):
            warn(
                f"{NAMES[k]} stopped at {value:g}, the limit of the search, so the model does not "
                "describe these data. Check that all four money series share one unit."
            )
