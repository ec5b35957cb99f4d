"""The years between the two steady states. The paper does not compute them."""

from __future__ import annotations

import contextlib
import itertools
import math
import numbers
import reprlib
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from scalebook.core import BaseSolution, keeps_warnings
from scalebook.errors import ConvergenceError, InputError, SolveError
from scalebook.numerics import Array
from scalebook.papers.it_returns_to_scale._model.equilibrium import (
    Economy,
    Equilibrium,
    demand_after,
    non_it_use,
)
from scalebook.papers.it_returns_to_scale._model.firm import market_at
from scalebook.papers.it_returns_to_scale._model.path import Path, find_path
from scalebook.papers.it_returns_to_scale._model.quadrature import active_firms, rule_at
from scalebook.papers.it_returns_to_scale._model.results import RESULTS, TRANSITION_RESULTS
from scalebook.papers.it_returns_to_scale._model.statistics import aggregates, split_changes
from scalebook.papers.it_returns_to_scale._parameters import Parameters

if TYPE_CHECKING:
    import pandas as pd

_LIMIT = 1e-4
_SETTLING_YEARS = 40  # the last years of the horizon feel its end, so none of them is reported
# These bound a path to about 500 MB.
_MAX_HORIZON = 1000
_MAX_CELLS = 2_000_000
_PRINTED = ["it_price", "output", "entrant_mass", "firm_mass", "top1_share", "labor_share"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Transition(BaseSolution):
    """`series` has a row for each year from 0, the first steady state. `describe` labels it."""

    RESIDUAL_LIMITS = MappingProxyType({"free_entry": _LIMIT, "non_it_market": _LIMIT})
    RESULTS = MappingProxyType(RESULTS | TRANSITION_RESULTS)

    parameters: Parameters
    series: pd.DataFrame

    def _failed_checks(self) -> Iterator[str]:
        yield from super()._failed_checks()
        if abs(gap := self.residuals["terminal_demand"]) > _LIMIT:
            yield (
                "The economy has not settled by the last year solved: terminal_demand is "
                f"{gap:.2g}, against a limit of {_LIMIT:g}. Give a longer horizon."
            )

    def _some_years(self) -> pd.DataFrame:
        last = len(self.series) - 1
        years = {1, *np.linspace(0, last, 7).astype(int)}
        return self.series.loc[sorted(years), _PRINTED]

    def __repr__(self) -> str:
        table = self._some_years().to_string(float_format="{:.4g}".format)
        return f"{super().__repr__()}\n\nPart of the series\n{table}"

    def _repr_html_(self) -> str:
        table = self._some_years().rename(columns=lambda name: self.describe(name).label)
        return super()._repr_html_() + table.to_html(float_format="{:.4g}".format)


@contextlib.contextmanager
def _on_one_thread() -> Iterator[None]:
    """Between the path's small matrix products, idle threads would spin and halve the speed."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1, "blas"):
        yield


@keeps_warnings
@np.errstate(all="ignore")
@_on_one_thread()
def transition(
    parameters: Parameters | None = None,
    *,
    it_prices: Iterable[float] | None = None,
    change_years: int = 17,
    years: int = 60,
    horizon: int = 150,
) -> Transition:
    """The path from the steady state at `it_price_before`, once all later prices become known.

    `it_prices` holds the price of IT in years 1, 2, ..., and the last lasts for ever. Without it,
    the price moves to `it_price_after` at a constant rate, over `change_years`.

    The series covers years 0 to `years`. The economy is solved up to the `horizon`, which must be
    at least 40 years later than both that and the last price.
    """
    import pandas as pd

    p = Parameters() if parameters is None else parameters
    years, horizon = _count("years", years), _count("horizon", horizon)
    if it_prices is None:
        steps = _count("change_years", change_years)
        it_prices = np.geomspace(p.it_price_before, p.it_price_after, steps + 1)[1:]
    prices = _extended(_checked_prices(it_prices), years, horizon)

    economy = Economy(p)
    if horizon * economy._cohorts.phi_sd.size > _MAX_CELLS:
        raise ConvergenceError(
            "Firms settle too slowly to follow every age in every year. Use persistences further "
            "from 1, a higher exit_rate or a shorter horizon."
        )
    before = economy.equilibrium(p.it_price_before, p.entry_cost)
    steady = _steady_states(economy, before, [prices.min(), prices.max(), prices[-1]])
    after = steady[prices[-1]]
    level = max(k for k, x in economy._rules.items() if any(s._rule is x for s in steady.values()))
    guess = np.interp(np.log(prices), np.log([*steady]), [s.log_demand for s in steady.values()])
    path = find_path(economy, economy.rule(level), (before, after), np.log(prices), guess)

    states = [_year(economy, level, path, t, prices[t]) for t in range(years)]
    series = pd.DataFrame([_row(p, before, state) for state in (before, *states)])
    entry = path.masses[:, 0]
    results = {
        "welfare_gain": path.welfare_gain,
        "steady_state_welfare_gain": aggregates(p, after)["output"] / series["output"][0] - 1,
        "years_without_entry": float(np.sum(entry == 0)),
    }
    # Each reported year is integrated afresh, which checks the series that the search relied on.
    used = [x.all_firm_mass * non_it_use(p, x.firms) @ x.firms.weight for x in states]
    unused = 1 - (np.array(used) + p.entry_cost * entry[:years]) / p.non_it_supply
    gain = path.entry_value / p.entry_cost - 1
    residuals = {
        "free_entry": np.where(entry > 0, np.abs(gain), gain).max(),
        "non_it_market": np.abs(unused).max(),
        "terminal_demand": path.log_demand[-1] - after.log_demand,
    }
    return Transition(
        parameters=p, results=results, residuals=residuals, series=series.rename_axis("year")
    )


def _steady_states(
    economy: Economy, before: Equilibrium, prices: list[float]
) -> dict[float, Equilibrium]:
    """The steady state at the first price and at each of these, from the lowest price up."""
    p = economy.parameters
    found = {p.it_price_before: before}
    for price in {*prices} - {*found}:
        try:
            found[price] = economy.equilibrium(price, p.entry_cost, demand_after(before, price))
        except SolveError as error:
            message = f"No steady state was found at an IT price of {price:g}. {error}"
            raise type(error)(message) from None
    return dict(sorted(found.items()))


def _year(economy: Economy, level: int, path: Path, t: int, price: float) -> Equilibrium:
    """One year's firms. Their density is equation (6)'s g, with that year's mix of ages."""
    mass, a = path.masses[t].sum(), path.log_demand[t]
    shares, cohorts = path.masses[t] / mass, economy._cohorts
    entrants = economy.rule(level).entrants._replace(stationary_weight=shares[0])
    cohorts = cohorts._replace(weights=np.array([shares[1:], cohorts.weights[1]]))
    market, rule = market_at(economy.parameters, price, a), rule_at(entrants, cohorts, level)
    firms = active_firms(market, rule)
    return Equilibrium(price, a, path.entry_value[t], mass, firms, math.nan, market, rule)


def _row(p: Parameters, before: Equilibrium, now: Equilibrium) -> dict[str, float]:
    statistics = aggregates(p, now)
    return {
        "it_price": now.it_price,
        "consumption": statistics["output"],  # entry is paid for in inputs, not in goods
        "all_firm_mass": now.all_firm_mass,
        **statistics,
        **split_changes(p, before, p, now),
    }


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _count(name: str, value: Any) -> int:
    if not (_is_number(value) and 1 <= value <= _MAX_HORIZON and value == int(value)):
        raise InputError(
            f"{name} must be a whole number from 1 to {_MAX_HORIZON}, not {reprlib.repr(value)}."
        )
    return int(value)


def _checked_prices(given: Any) -> list[float]:
    is_ordered = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping | Set)
    if not is_ordered or getattr(given, "ndim", 1) != 1:
        raise InputError(
            "it_prices must be a list of numbers, one for each year from year 1, such as "
            f"[0.015, 0.01]; not {reprlib.repr(given)}."
        )
    if hasattr(given, "iloc") and len(given):
        _check_years(given.index)
    prices = list(itertools.islice(given, _MAX_HORIZON))  # a generator may never end
    if not prices:
        raise InputError("it_prices is empty. Give at least the price in year 1.")
    for year, price in enumerate(prices, start=1):
        if not (_is_number(price) and 0 < price < 1e308):
            raise InputError(
                f"it_prices must be finite numbers above 0, but year {year} has "
                f"{price if isinstance(price, float) else reprlib.repr(price)}."
            )
    return prices


def _check_years(index: pd.Index) -> None:
    """Prices are read in order, so a Series that is dated otherwise would be shifted in silence."""
    years = list(getattr(index, "year", index))
    starts = (1, 1991) if index.name else (0, 1, 1991)  # pandas counts unlabelled rows from 0
    if not any(years == [*range(start, start + len(years))] for start in starts):
        raise InputError(
            "The index of it_prices must run 1, 2, ... or 1991, 1992, ..., with no skips; not "
            f"{reprlib.repr(years)}. Leave out year 0, or pass `.to_numpy()` to ignore the index."
        )


def _extended(prices: list[float], years: int, horizon: int) -> Array:
    """The price in each year from 1 to the horizon."""
    needed = max(len(prices), years) + _SETTLING_YEARS
    if horizon < needed:
        advice = f"horizon={needed} or more" if needed <= _MAX_HORIZON else "fewer years or prices"
        raise InputError(
            f"The horizon, {horizon}, must be {_SETTLING_YEARS} years past both the last price and "
            f"the last year reported. Give {advice}."
        )
    return np.pad(np.array(prices, float), (0, horizon - len(prices)), mode="edge")
