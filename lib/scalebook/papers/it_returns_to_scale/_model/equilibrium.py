"""The stationary equilibrium at one price of IT."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from scalebook.errors import ConvergenceError
from scalebook.numerics import Array
from scalebook.papers.it_returns_to_scale._model.densities import cohorts_of, entrants_of
from scalebook.papers.it_returns_to_scale._model.firm import (
    Market,
    first_order_condition,
    market_at,
)
from scalebook.papers.it_returns_to_scale._model.quadrature import (
    Firms,
    Rule,
    active_firms,
    rule_at,
)
from scalebook.papers.it_returns_to_scale._parameters import Parameters

DEFAULT_TOLERANCE = 1e-6
_MAX_LEVEL = 7
_MAX_NEWTON_STEPS = 100
_ENTRY_TOLERANCE = 1e-9
_ADVICE = "Try parameters nearer the defaults."


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """One stationary equilibrium. `all_firm_mass` is N_o, which counts idle firms too."""

    it_price: float
    log_demand: float
    entry_value: float
    all_firm_mass: float
    firms: Firms = field(repr=False)
    quadrature_error: float
    _market: Market = field(repr=False)
    _rule: Rule = field(repr=False)


class Economy:
    """What does not depend on prices or the entry cost: the densities, at each resolution."""

    def __init__(self, parameters: Parameters, tolerance: float = DEFAULT_TOLERANCE) -> None:
        self.parameters = parameters
        self.tolerance = tolerance
        self._cohorts = cohorts_of(parameters)
        self._rules: dict[int, Rule] = {}

    def rule(self, level: int) -> Rule:
        if level not in self._rules:
            self._rules[level] = rule_at(entrants_of(self.parameters), self._cohorts, level)
        return self._rules[level]

    def equilibrium(
        self, it_price: float, entry_cost: float, guess: float | None = None
    ) -> Equilibrium:
        """Free entry, equation (7), fixes demand; the non-IT market, (8), the mass of firms."""
        p = self.parameters
        start = self.first_guess(it_price) if guess is None else market_at(p, it_price, guess)
        return self.refined(lambda rule, market: _free_entry(market, rule, entry_cost), start)

    def refined(
        self, find: Callable[[Rule, Market], tuple[Market, Firms]], market: Market
    ) -> Equilibrium:
        """Solve with `find` on ever finer rules, until the next one confirms the integrals."""
        for level in range(_MAX_LEVEL):
            rule = self.rule(level)
            market, firms = find(rule, market)
            finer = active_firms(market, self.rule(level + 1))
            error = float(np.max(np.abs(_integrals(firms) / _integrals(finer) - 1)))
            if error < self.tolerance:
                break
            if not math.isfinite(error):
                raise ConvergenceError(f"The integrals over firms overflow or vanish. {_ADVICE}")
        else:
            raise ConvergenceError(
                f"The integrals over firms still move by {error:.1e} on the finest grid. {_ADVICE}"
            )
        _require_sales_inside(firms, rule)
        value = entry_value(market, firms)
        return Equilibrium(
            it_price=math.exp(market.log_it_price),
            log_demand=market.log_demand,
            entry_value=value,
            all_firm_mass=all_firm_mass(self.parameters, firms, value),
            firms=firms,
            quadrature_error=error,
            _market=market,
            _rule=rule,
        )

    def first_guess(self, it_price: float, deviations: float = 1.5) -> Market:
        """Demand at which a firm this many long-run s.d. above the mean θ about breaks even."""
        p = self.parameters
        theta = p.productivity_intercept / (1 - p.productivity_persistence)
        theta += deviations * productivity_sd(p)
        market = market_at(p, it_price, 0.0)
        scale = market.markup * p.base_cost_elasticity
        log_sales = market.log_fixed_cost - math.log(1 - 1 / scale)
        needed = first_order_condition(
            market, market.markup * log_sales, self._cohorts.phi_mean[-1]
        )
        return market._replace(log_demand=(needed.theta - theta) / scale)


def demand_after(before: Equilibrium, it_price: float) -> float:
    """Log demand at another price of IT, to first order: da/dw = ∫ΩC m / ∫R m."""
    firms = before.firms
    it_spending = (firms.it_share * firms.variable_cost) @ firms.discounted_weight
    slope = it_spending / (firms.sales @ firms.discounted_weight)
    return before.log_demand + float(slope) * math.log(it_price / before.it_price)


def productivity_sd(p: Parameters) -> float:
    """The long-run standard deviation of θ."""
    return math.sqrt(p.productivity_shock_variance / (1 - p.productivity_persistence**2))


def net_profit(market: Market, firms: Firms) -> Array:
    """Π - ψ for each firm."""
    return firms.sales - firms.variable_cost - math.exp(market.log_fixed_cost)


def non_it_use(p: Parameters, firms: Firms) -> Array:
    """ψ + (1-Ω)C for each firm."""
    return p.fixed_cost + (1 - firms.it_share) * firms.variable_cost


def entry_value(market: Market, firms: Firms) -> float:
    """Equation (7): the value of entry is ∫(Π - ψ) m, over active firms."""
    return float(net_profit(market, firms) @ firms.discounted_weight)


def all_firm_mass(p: Parameters, firms: Firms, entry_cost: float) -> float:
    """Equation (8): N_o = X_N / (∫[ψ + (1-Ω)C] g + δχ)."""
    non_it = non_it_use(p, firms) @ firms.weight
    return float(p.non_it_supply / (non_it + p.exit_rate * entry_cost))


def _free_entry(market: Market, rule: Rule, entry_cost: float) -> tuple[Market, Firms]:
    """Newton on the log value of entry, whose slope in a is ∫R m over that value."""
    low, high, stride = -math.inf, math.inf, 1.0
    for _ in range(_MAX_NEWTON_STEPS):
        firms = active_firms(market, rule)
        value, demand = entry_value(market, firms), market.log_demand
        if 0 < value < math.inf:
            gap = math.log(entry_cost) - math.log(value)
            if abs(gap) < _ENTRY_TOLERANCE:
                return market, firms
            step = gap * value / float(firms.sales @ firms.discounted_weight)
        else:
            step = math.inf if value <= 0 else -math.inf  # nobody operates, or sales overflow
        if abs(step) > stride:
            step, stride = math.copysign(stride, step), 2 * stride
        low, high = (demand, high) if step > 0 else (low, demand)
        demand = demand + step if low < demand + step < high else (low + high) / 2
        market = market._replace(log_demand=demand)
    raise ConvergenceError(f"No level of demand makes entry break even. {_ADVICE}")


def _integrals(firms: Firms) -> np.ndarray:
    """The integrals that the results rest on: firms, sales, IT use and the entry value."""
    it_share = firms.it_share + 1e-200  # keeps the ratios defined where the share underflows
    return np.array(
        [
            firms.weight.sum(),
            firms.sales @ firms.weight,
            it_share @ firms.weight,
            (it_share * firms.variable_cost) @ firms.weight,
            firms.sales @ firms.discounted_weight,
        ]
    )


def _require_sales_inside(firms: Firms, rule: Rule) -> None:
    table = rule.incumbents
    edge = table.theta_start + (table.log_density.shape[2] - 4) * table.theta_step
    outer = firms.productivity > max(edge, rule.entrants.high)
    if firms.sales[outer] @ firms.weight[outer] > 1e-7 * (firms.sales @ firms.weight):
        raise ConvergenceError(
            "Sales come from firms too far into the tail to integrate. Lower demand_elasticity or "
            "fixed_cost, or raise base_cost_elasticity or nonhomotheticity."
        )
