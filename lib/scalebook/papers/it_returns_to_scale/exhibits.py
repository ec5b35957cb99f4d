"""The chapter's tables."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from scalebook import ledger
from scalebook.core import reproduces
from scalebook.display import parameter_table
from scalebook.errors import InputError
from scalebook.papers.it_returns_to_scale._data import industry_rows
from scalebook.papers.it_returns_to_scale._ledger.claims import claims
from scalebook.papers.it_returns_to_scale._ledger.values import ledger_values, solution_cells
from scalebook.papers.it_returns_to_scale._model.cross_section import size_slopes
from scalebook.papers.it_returns_to_scale._model.equilibrium import (
    Economy,
    Equilibrium,
    all_firm_mass,
    entry_value,
)
from scalebook.papers.it_returns_to_scale._model.firm import market_at
from scalebook.papers.it_returns_to_scale._model.quadrature import Firms, active_firms
from scalebook.papers.it_returns_to_scale._model.responses import (
    exact_responses,
    first_order_responses,
)
from scalebook.papers.it_returns_to_scale._model.solution import Solution, solve
from scalebook.papers.it_returns_to_scale._parameters import Parameters

__all__ = [
    "against_paper",
    "calibrated_parameters",
    "claims",
    "entry_curve",
    "firm_responses",
    "giants",
    "industry_estimates",
    "ledger_values",
    "newborn_shares",
    "price_range",
    "side_by_side",
    "size_slopes",
    "solution_cells",
]

_MAIN = (
    "output", "price_index", "firm_mass", "entrant_mass", "it_share", "cost_elasticity",
    "labor_share", "profit_share", "top1_share", "log_sales_sd",
)  # fmt: skip
_SHARES = ("Share of firms", "Share of sales", "Share of IT spending")
_RESPONSES = {
    "log_output": "Log output",
    "log_sales": "Log sales",
    "log_cost_share": "Log share of all costs",
    "cost_elasticity": "Cost elasticity",
}


@reproduces("Table 7")
def calibrated_parameters(parameters: Parameters) -> pd.DataFrame:
    """Every parameter, with its symbol and where its default comes from."""
    return parameter_table(parameters)


@reproduces("Table 8", "Table 9")
def against_paper(
    entries: Iterable[ledger.Entry], exhibit: str, variants: Mapping[str, Solution] | None = None
) -> pd.DataFrame:
    """One exhibit of the judged `entries` from `ledger.check`, beside the cells of `variants`."""
    columns = {name: solution_cells(solution) for name, solution in (variants or {}).items()}
    return ledger.comparison(entries, exhibit, columns)


def industry_estimates() -> pd.DataFrame:
    """Table 6 as printed: the estimates of ε, σ and γ by industry, with standard errors."""
    return pd.DataFrame(industry_rows()).set_index("industry").astype(float)


def side_by_side(solutions: Mapping[str, Solution]) -> pd.DataFrame:
    """The main aggregates of each solution, before and after."""
    return pd.DataFrame(
        {
            (name, when): _main_aggregates(solution, when)
            for name, solution in solutions.items()
            for when in ("before", "after")
        }
    )


def firm_responses(solution: Solution, it_shares: ArrayLike) -> pd.DataFrame:
    """Exact and first-order changes (columns) at each initial IT share (rows)."""
    shares = np.atleast_1d(np.asarray(it_shares, float))
    if not np.all((shares > 0) & (shares < 1)):
        raise InputError("Each initial IT share must be above 0 and below 1.")
    methods = {
        "exact": exact_responses(solution, shares),
        "first order": first_order_responses(solution, shares),
    }
    columns = {
        (label, method): changes[name]
        for name, label in _RESPONSES.items()
        for method, changes in methods.items()
    }
    return pd.DataFrame(columns, index=pd.Index(shares, name="Initial IT share"))


def entry_curve(parameters: Parameters, log_demands: Iterable[float]) -> pd.DataFrame:
    """At each level of demand a: the value of entry, and N if that value were the entry cost."""
    rule, rows = Economy(parameters).rule(2), {}
    for demand in log_demands:
        market = market_at(parameters, parameters.it_price_before, demand)
        firms = active_firms(market, rule)
        value = entry_value(market, firms)
        mass = all_firm_mass(parameters, firms, value) * firms.weight.sum()
        rows[demand] = {"entry_value": value, "firm_mass": mass}
    return pd.DataFrame.from_dict(rows, orient="index")


def giants(equilibrium: Equilibrium, thresholds: Iterable[float]) -> pd.DataFrame:
    """The shares of the active firms with θ above each threshold, and the IT share of the rest."""
    whole, rows = _totals(equilibrium.firms), {}
    for threshold in thresholds:
        above = _totals(active_firms(equilibrium._market, equilibrium._rule, min_theta=threshold))
        _, _, other_spending, other_costs = whole - above
        others = other_spending / other_costs if other_costs > 1e-6 * whole[3] else np.nan
        rows[threshold] = [*(above / whole)[:3], others]
    columns = [*_SHARES, "IT share without them"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("θ above")


def newborn_shares(equilibrium: Equilibrium, threshold: float = -math.inf) -> pd.Series:
    """Among the active firms with θ above `threshold`, the shares of those in their first year."""
    everyone = active_firms(equilibrium._market, equilibrium._rule, min_theta=threshold)
    if not everyone.weight.sum() > 0:
        raise InputError(f"No active firm has θ above {threshold:g}.")
    shares = _totals(everyone, everyone.newborn) / _totals(everyone)
    return pd.Series(shares[:3], index=_SHARES)


def price_range(parameters: Parameters, it_prices: Iterable[float]) -> pd.DataFrame:
    """The main aggregates (columns) in the equilibrium at each price of IT (rows)."""
    rows = {}
    for price in it_prices:
        solution = solve(parameters.replace(it_price_before=price, it_price_after=price))
        rows[price] = _main_aggregates(solution, "after")
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Price of IT")


def _main_aggregates(solution: Solution, when: str) -> dict[str, float]:
    return {solution.describe(name).label: solution.results[f"{name}_{when}"] for name in _MAIN}


def _totals(firms: Firms, counted: np.ndarray | float = 1.0) -> np.ndarray:
    """Firms, sales, IT spending and variable costs."""
    spending = firms.it_share * firms.variable_cost
    rows = [np.ones_like(spending), firms.sales, spending, firms.variable_cost]
    return np.array(rows) @ (counted * firms.weight)
