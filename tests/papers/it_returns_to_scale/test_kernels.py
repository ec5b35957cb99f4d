"""Each kernel against a slow, obvious twin."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from benchmarks.baselines.it_returns_to_scale import GridEconomy
from scalebook.papers import it_returns_to_scale as it
from scalebook.papers.it_returns_to_scale._model.densities import cohorts_of, incumbent_density
from scalebook.papers.it_returns_to_scale._model.equilibrium import Economy
from scalebook.papers.it_returns_to_scale._model.firm import (
    best_output,
    break_even_output,
    first_order_condition,
    market_at,
)
from scalebook.papers.it_returns_to_scale._model.quadrature import active_firms
from scalebook.papers.it_returns_to_scale._model.statistics import top_share
from scalebook.papers.it_returns_to_scale._model.technology import (
    elasticity_at,
    it_log_odds,
    least_cost,
)

P = it.Parameters()
MARKET = market_at(P, P.it_price_before, -3.38761)


def profit(y, theta, phi):
    cost = math.exp(-theta) * it.cost(P, math.exp(y), P.it_price_before * math.exp(-phi))
    return math.exp(MARKET.log_demand + y / MARKET.markup) - cost


def best_by_search(theta, phi):
    grid = np.linspace(-15, 35, 501)
    rough = grid[np.argmax([profit(y, theta, phi) for y in grid])]
    bounds = (rough - 0.1, rough + 0.1)
    return optimize.minimize_scalar(
        lambda y: -profit(y, theta, phi), bounds=bounds, options={"xatol": 1e-8}
    ).x


@pytest.mark.parametrize(("theta", "phi"), [(3.0, 7.0), (5.0, 0.0), (8.0, 12.0), (7.0, -3.0)])
@pytest.mark.parametrize("guess", [-50.0, 0.0, 80.0])
def test_output_maximises_profit(theta, phi, guess):
    expected = best_by_search(theta, phi)
    assert best_output(MARKET, theta, phi, guess) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("phi", [-2.0, 2.0, 7.0])
def test_the_marginal_firm_earns_its_fixed_cost(phi):
    theta = optimize.brentq(lambda t: profit(best_by_search(t, phi), t, phi) - P.fixed_cost, 3, 8)
    assert break_even_output(MARKET, phi) == pytest.approx(best_by_search(theta, phi), abs=1e-5)


@pytest.mark.parametrize("epsilon", [0, 2, 7.8, 40])
def test_both_searches_converge_where_the_cost_curve_bends_sharply(epsilon):
    generator = np.random.default_rng(0)
    for demand, theta, phi in generator.uniform([-4, 0, -5], [1, 12, 18], (500, 3)):
        market = market_at(P.replace(nonhomotheticity=epsilon), P.it_price_before, demand)
        y = break_even_output(market, phi)
        elasticity = (
            P.base_cost_elasticity + epsilon * first_order_condition(market, y, phi).it_share
        )
        earned = math.exp(demand + y / market.markup) * (1 - 1 / (market.markup * elasticity))
        assert earned == pytest.approx(P.fixed_cost, rel=1e-8)
        best = best_output(market, theta, phi, y)
        assert first_order_condition(market, best, phi).theta == pytest.approx(theta, abs=1e-8)


@pytest.mark.parametrize("y", [-5.0, 3.0, 14.0, 40.0])
def test_the_derivatives_agree_with_differences(y):
    def slope(function, step=1e-5):
        return pytest.approx((function(step) - function(-step)) / (2 * step), rel=1e-6, abs=1e-9)

    technology, w, phi = MARKET.technology, -4.0, 1.0
    cost = least_cost(technology, y, w)
    # The statistics take these two shortcuts, so an edited cost must keep them true.
    assert cost.elasticity == pytest.approx(elasticity_at(technology, cost.it_share))
    assert cost.it_share == pytest.approx(1 / (1 + math.exp(-it_log_odds(technology, y, w))))
    assert cost.it_share == slope(lambda h: least_cost(technology, y, w + h).log_cost)
    assert cost.elasticity == slope(lambda h: least_cost(technology, y + h, w).log_cost)
    assert cost.curvature == slope(lambda h: least_cost(technology, y + h, w).elasticity)
    optimum = first_order_condition(MARKET, y, phi)
    assert optimum.slope == slope(lambda h: first_order_condition(MARKET, y + h, phi).theta)


@pytest.mark.parametrize("age", [1, 2, 10, 40, 75])
def test_the_density_of_theta_is_a_convolution(age):
    cohorts, rho = cohorts_of(P), P.productivity_persistence
    drift = P.productivity_intercept * sum(rho**k for k in range(age))
    sd = math.sqrt(P.productivity_shock_variance * sum(rho ** (2 * k) for k in range(age)))
    low, high, rate = P.entrant_productivity_min, P.entrant_productivity_max, P.entrant_tail_index
    entry = stats.truncexpon(rate * (high - low), low, 1 / rate)
    for point in (25, 60, 95):
        theta = cohorts.theta_start + point * cohorts.theta_step

        def joint(start, theta=theta):
            return entry.pdf(start) * stats.norm.pdf(theta, rho**age * start + drift, sd)

        expected = integrate.quad(joint, low, high, epsabs=0)[0]
        assert cohorts.theta_density[age - 1, point] == pytest.approx(expected, rel=1e-6, abs=0)


def test_interpolation_is_exact_for_a_quintic_log_density():
    curve = np.polynomial.Polynomial([0.1, -0.3, 0.02, 0.003, -0.001, 0.00002])
    table = np.array([curve(np.arange(12.0)), -curve(np.arange(12.0))])
    for position in (0.2, 5.5, 10.9):
        expected = (math.exp(curve(position)), math.exp(-curve(position)))
        assert incumbent_density(table, position) == pytest.approx(expected)


def test_densities_have_the_right_total_mass():
    everyone = active_firms(MARKET._replace(log_fixed_cost=-200.0), Economy(P).rule(4))
    assert everyone.weight.sum() == pytest.approx(1, abs=1e-7)
    lifetime = 1 / (1 - P.discount_factor * (1 - P.exit_rate))
    assert everyone.discounted_weight.sum() == pytest.approx(lifetime, rel=1e-7)


def test_value_iteration_approaches_the_same_entry_value():
    demand = it.solve(P).before.log_demand
    grids = (GridEconomy(P, (n, n // 4), vectorised=True) for n in (60, 240))
    values = [grid.state(demand, P.it_price_before)["entry_value"] for grid in grids]
    coarse, fine = (abs(value / P.entry_cost - 1) for value in values)
    assert fine < 0.005 and fine < coarse / 4


@pytest.mark.parametrize("fraction", [0.01, 0.05, 0.5])
def test_top_shares_agree_with_sorting(fraction):
    equilibrium = it.solve(P).before
    firms = active_firms(equilibrium._market, Economy(P).rule(8))
    order = np.argsort(-firms.sales)
    count, sales = np.cumsum(firms.weight[order]), np.cumsum((firms.sales * firms.weight)[order])
    expected = np.interp(fraction, count / count[-1], sales / sales[-1])
    assert top_share(equilibrium, fraction) == pytest.approx(expected, rel=2e-4)
