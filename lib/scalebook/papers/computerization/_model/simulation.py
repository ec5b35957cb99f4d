"""A path of static equilibria, and its growth accounting."""

from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from scalebook._names import unknown_name
from scalebook.errors import ConvergenceError, InputError, NoEquilibriumError, SolveError
from scalebook.numerics import Array
from scalebook.papers.computerization._model.accounting import chained, log_points
from scalebook.papers.computerization._model.equilibrium import LOG_WAGE_LIMIT, Prices, solve_years
from scalebook.papers.computerization._model.inputs import Inputs
from scalebook.papers.computerization._model.technology import Technology, workers_by_occupation

# Looser than the kernel's aim, which rounding can put out of reach when prices are extreme.
_ACCEPTED_GAP = 1e-9
_INDEXES = ("productivity", "tfp", "total_output")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Simulation:
    """The equilibrium in each of `years`, which run down the first axis of every array.

    Prices are in final goods. Quantities are per worker, and `industry_*` arrays have a column for
    each industry. `productivity`, `tfp` and `total_output` are in log points since 1980.
    """

    years: NDArray[np.int64]
    output: Array
    capital: Array
    computers: Array
    wage: Array
    capital_rental: Array
    computer_rental: Array
    labor_share: Array
    capital_share: Array
    computer_share: Array
    industry_price: Array
    industry_output: Array
    industry_capital: Array
    industry_computers: Array
    industry_labor_share: Array
    industry_employment: Array
    value_added_share: Array
    largest_gap: float
    _technology: Technology
    _inputs: Inputs
    _log_v: Array

    def __repr__(self) -> str:
        rates = ", ".join(f"{decade} {x:.3f}" for decade, x in self.growth("productivity").items())
        return f"Simulation, {self.years[0]} to {self.years[-1]}. Productivity growth: {rates}"

    @cached_property
    def productivity(self) -> Array:
        """Δln y - (capital's share) Δln k - (computers' share) Δln s, summed over the years."""
        return (
            log_points(self.output)
            - chained(self.capital_share, self.capital)
            - chained(self.computer_share, self.computers)
        )

    @cached_property
    def tfp(self) -> Array:
        """The two-factor residual, with computers added to capital at their current price."""
        stock = self.capital + self.industry_price[:, -1] * self.computers
        return log_points(self.output) - chained(1 - self.labor_share, stock)

    @cached_property
    def total_output(self) -> Array:
        """Output per worker times employment."""
        return log_points(self.output) + 100 * self._inputs.log_employment

    @cached_property
    def industry_productivity(self) -> Array:
        """Each industry's three-factor residual in log points. It reflects both A_i and the M_j."""
        alpha = self._technology.alpha
        return (
            log_points(self.industry_output)
            - alpha * log_points(self.industry_capital)
            - chained(1 - alpha - self.industry_labor_share, self.industry_computers)
        )

    @cached_property
    def industry_total_output(self) -> Array:
        """Each industry's output, not per worker, in log points."""
        per_head = log_points(self.industry_output * self.industry_employment)
        return per_head + 100 * self._inputs.log_employment[:, None]

    @cached_property
    def employment(self) -> Array:
        """(years, industries, occupations): the shares L_ij of all workers."""
        log_m, workers = self._inputs.log_m, self.industry_employment
        return workers_by_occupation(self._technology, log_m, self._log_v, workers)

    @property
    def occupation_employment(self) -> Array:
        """(years, occupations): each occupation's share of all workers."""
        return self.employment.sum(axis=1)

    def growth(self, index: str) -> dict[str, float]:
        """% a year in each whole decade, of "productivity", "tfp" or "total_output"."""
        if index not in _INDEXES:
            raise InputError(unknown_name("index", index, _INDEXES))
        rates = np.diff(getattr(self, index)[::10]) / 10
        return {f"{year}s": float(x) for year, x in zip(self.years[::10], rates, strict=False)}


def equilibria(tech: Technology, inputs: Inputs, log_rental: Array | None = None) -> Simulation:
    """Solve every year with capital per worker given or, with `log_rental`, its rental."""
    is_held = log_rental is not None
    target = inputs.log_capital if log_rental is None else log_rental
    prices, aggregates, industries, in_range = solve_years(
        tech, inputs.log_m, inputs.log_a, target, is_held
    )
    largest_gap = float(np.abs(prices.gap).max())
    if not largest_gap < _ACCEPTED_GAP:
        _explain_failure(inputs, prices, target, is_held)
    if not in_range:
        raise SolveError(
            "Some quantities are too large or too small for floating point. "
            "Try productivities, growth rates and elasticities nearer the defaults."
        )
    return Simulation(
        years=inputs.years,
        **aggregates._asdict(),
        **industries._asdict(),
        largest_gap=largest_gap,
        _technology=tech,
        _inputs=inputs,
        _log_v=prices.log_v,
    )


@np.errstate(all="ignore")
def _explain_failure(inputs: Inputs, prices: Prices, target: Array, is_held: bool) -> NoReturn:
    first = int(np.argmin(np.abs(prices.gap) < _ACCEPTED_GAP))
    x, year = prices.log_wage[first], inputs.years[first]
    if is_held and abs(x) == LOG_WAGE_LIMIT:
        bound = f"{np.exp(prices.log_rental[first] - prices.log_index[first]):.4g}"
        cause = (
            f"However much capital there is, it earns at least {bound}, because computers can "
            "take the place of labor, so the demand for it has no limit"
            if x > 0
            else f"However scarce capital is, it earns at most {bound}, so none would be used"
        )
        raise NoEquilibriumError(
            f"No equilibrium exists in {year} with the rental of capital held at "
            f"{np.exp(target[first]):.4g}. {cause}. Hold the stock of capital instead, as "
            "simulate does by default, or try computer productivity nearer Table 7's."
        )
    raise ConvergenceError(
        f"The capital market of {year} clears at no wage that floating point can hold. "
        "Try productivities, growth rates and elasticities nearer the defaults."
    )
