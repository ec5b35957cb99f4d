"""Demand and entry in every year between two steady states, under perfect foresight.

No choice affects a firm's future, so the state of the economy is the history of entry. Equation
numbers are those of book/it_beyond.ipynb. Arrays run over the years 1 to T.
"""

from typing import NamedTuple

import numpy as np

from scalebook.errors import ConvergenceError
from scalebook.numerics import Array
from scalebook.papers.it_returns_to_scale._model.equilibrium import Economy, Equilibrium
from scalebook.papers.it_returns_to_scale._model.flows import Flows, FlowSeries
from scalebook.papers.it_returns_to_scale._model.quadrature import Rule
from scalebook.papers.it_returns_to_scale._model.statistics import output_at
from scalebook.papers.it_returns_to_scale._parameters import Parameters

_TOLERANCE = 1e-10
_MAX_STEPS = 60
_LONGEST_STEP = 0.1  # in log demand
_MARGIN = 0.05  # of the series' box, around the demand that it must cover


class Path(NamedTuple):
    """`masses` has shape (years, ages), and its first column is entry."""

    log_demand: Array
    masses: Array
    entry_value: Array
    welfare_gain: float


def find_path(
    economy: Economy, rule: Rule, ends: tuple[Equilibrium, Equilibrium], w: Array, guess: Array
) -> Path:
    """Newton's method on all years at once, from a `guess` of demand at the log prices `w`."""
    end_a = np.array([side.log_demand for side in ends])
    end_w = np.log([side.it_price for side in ends])
    a, entry = guess, np.ones(w.size)  # entry is relative to that of year 0
    series, covered = None, end_a
    for _ in range(_MAX_STEPS):
        if series is None or not series.covers(a):
            covered = np.concatenate([covered, a - _MARGIN, a + _MARGIN])
            series = FlowSeries(economy, rule, covered, np.concatenate([end_w, w]))
            markets = _Markets(economy.parameters, series.at(end_a, end_w)[0], w.size)
        flows, slopes = series.at(a, w)
        gaps, jacobian = markets.conditions(flows, slopes, entry)
        if np.abs(gaps).max() < _TOLERANCE:
            # Entry may go negative between steps, since clipping it there stalls the search.
            masses = markets.masses(np.where(entry < _TOLERANCE, 0, entry))
            spending = (masses * flows.sales).sum(axis=1)
            markup = ends[0]._market.markup
            first, last = output_at(markup, markets.end_spending, end_a)
            output = np.append(output_at(markup, spending, a), last) / first
            value = markets.entry_value(flows, spending)
            return Path(a, masses, value, welfare_gain(output, economy.parameters.discount_factor))
        try:
            step = np.linalg.solve(jacobian, -gaps)
        except np.linalg.LinAlgError:
            break
        if not np.all(np.isfinite(step)):
            break
        step_a, step_entry = np.split(step, 2)
        size = _LONGEST_STEP / max(np.abs(step_a).max(), _LONGEST_STEP)
        a, entry = a + size * step_a, entry + size * step_entry
    raise ConvergenceError(
        "No path of demand and entry was found that clears the markets in every year. "
        "Try smaller changes in the price of IT, or parameters nearer the defaults."
    )


def welfare_gain(output: Array, discount_factor: float) -> float:
    """Equation (13), from output over that of year 0. Its last value lasts for ever."""
    weights = discount_factor ** np.arange(output.size, dtype=float)
    weights[:-1] *= 1 - discount_factor
    return float(np.expm1(weights @ np.log(output)))


class _Markets:
    """Equations (11) and (12) for every year, given the flows in the two steady states."""

    def __init__(self, p: Parameters, at_ends: Flows, horizon: int) -> None:
        self.p, survival = p, 1 - p.exit_rate
        ages = at_ends.sales.shape[1]
        # Firms of each age for one entrant a year. The last age takes in all later ones.
        self.by_age = survival ** np.arange(ages, dtype=float)
        self.by_age[-1] /= p.exit_rate
        # The steady states are taken from the same series, so that a constant path is at rest.
        end_entry = p.non_it_supply / (at_ends.non_it @ self.by_age + p.entry_cost)
        self.first_entry = end_entry[0]
        self.end_spending = end_entry * (at_ends.sales @ self.by_age)

        # In these matrices the row is a year, and the column is a cohort's year of entry.
        year = np.arange(horizon)
        age = year[:, None] - year
        self.age = np.clip(age, 0, ages - 1)
        self.alive = np.tril(survival ** np.abs(age))
        self.discounted = self.alive * p.discount_factor ** np.abs(age)
        # Entry breaks even in the last steady state, so there a cohort's profits after the
        # horizon are worth χ less those up to it.
        until_horizon = (self.discounted * at_ends.profit[1][self.age]).sum(axis=0)
        self.beyond = (p.entry_cost - until_horizon) / self.end_spending[1]

    def masses(self, entry: Array) -> Array:
        """M_tn: each year the firms age by one, and a fraction δ dies."""
        masses, last = np.empty((entry.size, self.by_age.size)), self.by_age
        for now, entrants in zip(masses, entry, strict=True):
            now[0], now[1:] = entrants, (1 - self.p.exit_rate) * last[:-1]
            now[-1] += (1 - self.p.exit_rate) * last[-1]
            last = now
        return self.first_entry * masses

    def entry_value(self, flows: Flows, spending: Array) -> Array:
        """The right side of (12). A unit of profit is worth 1/S in a year when spending is S."""
        return spending * (self._worth(flows.profit, spending).sum(axis=1) + self.beyond)

    def conditions(self, flows: Flows, slopes: Flows, entry: Array) -> tuple[Array, Array]:
        """The gaps in (11) and (12), shape (2T,), and their derivatives in a and then in entry."""
        p, masses, identity = self.p, self.masses(entry), np.eye(entry.size)

        def total(flow: Array, slope: Array) -> tuple[Array, Array]:
            by_a = np.diag((masses * slope).sum(axis=1))
            by_entry = self.first_entry * self.alive * self._by_cohort(flow)
            return (masses * flow).sum(axis=1), np.hstack([by_a, by_entry])

        spending, d_spending = total(flows.sales, slopes.sales)
        with_entry_cost = flows.non_it + p.entry_cost * (np.arange(self.by_age.size) == 0)
        used, d_used = total(with_entry_cost, slopes.non_it)

        value = self.entry_value(flows, spending)
        scale = (spending / value)[:, None]
        by_log_spending = identity - scale * self._worth(flows.profit, spending)
        d_log_value = by_log_spending @ (d_spending / spending[:, None])
        d_log_value[:, : entry.size] += scale * self._worth(slopes.profit, spending)

        # Either entry breaks even, or it makes a loss and nobody enters.
        loss = np.log(p.entry_cost / value)
        stops = (entry < loss)[:, None]
        d_free_entry = np.where(stops, np.hstack([0 * identity, identity]), -d_log_value)
        gaps = np.concatenate([used / p.non_it_supply - 1, np.minimum(entry, loss)])
        return gaps, np.vstack([d_used / p.non_it_supply, d_free_entry])

    def _by_cohort(self, flow: Array) -> Array:
        """From (years, ages) to (years, years of entry)."""
        return np.take_along_axis(flow, self.age, axis=1)

    def _worth(self, flow: Array, spending: Array) -> Array:
        """What each year's flow (column) is worth to the entrants of each year (row)."""
        return (self.discounted * self._by_cohort(flow) / spending[:, None]).T
