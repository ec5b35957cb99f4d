"""Firms and vintages, built one by one, add up to the closed-form aggregates."""

import itertools

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from scalebook import InputError
from scalebook.papers import embodied_change as ec

approx = pytest.approx
REVOLUTIONS = {12.0: 1.2, 30.0: 1.1, 33.5: 1.3}
ECONOMIES = [
    ec.Economy(),
    ec.Economy(returns_to_scale=1.4, demand_curvature=-1, capital_elasticity=0.45),
    ec.Economy(tfp_growth=0.006, labor_growth=0),
]


@pytest.mark.parametrize("e", ECONOMIES)
def test_every_firm_is_at_its_best_and_breaks_even(e):
    path = ec.history(e, REVOLUTIONS, [40.0])
    total, prices = path.aggregates.iloc[0], path.resale_prices.iloc[0].to_numpy()
    alpha, nu, n = e.capital_elasticity, e.returns_to_scale - e.capital_elasticity, e.firms
    levels = np.cumprod([1, *REVOLUTIONS.values()]) * np.exp(
        e.tfp_growth * np.array([0, *REVOLUTIONS])
    )
    outputs = []
    for level, price in zip(levels, prices, strict=True):
        capital, labor = total["net_worth"] / (n * price), total["labor"] / n
        scales = np.r_[1, np.geomspace(0.01, 100, 200), 0.999, 1.001]
        m, hours = np.meshgrid(capital * scales, labor * scales)
        output = level * m**alpha * hours**nu
        rivals = total["output"] * (n - 1) / n
        revenue = ((rivals + output) / total["output"]) ** (e.demand_curvature - 1) * output
        profit = revenue - total["rental_rate"] * price * m - total["wage"] * hours
        assert profit[0, 0] == approx(0, abs=1e-12)
        assert profit.argmax() == 0
        outputs.append(output[0, 0])
    assert n * path.diffusion.iloc[0] @ outputs == approx(total["output"])


@pytest.mark.parametrize("e", ECONOMIES)
def test_vintage_accounts_add_up(e):
    """Integrate each technology's stock, counted in units of its first vintage."""
    alpha, gamma = e.capital_elasticity, e.returns_to_scale
    dates = np.array([0, *REVOLUTIONS])
    levels = np.cumprod([1, *REVOLUTIONS.values()])

    def prices(t, era):
        return (levels / levels[era] * np.exp(e.tfp_growth * (dates - t))) ** (1 / alpha)

    def motion(t, stocks, era):
        values = prices(t, era) * stocks
        shares, labor = values / values.sum(), np.exp(e.labor_growth * t) / e.firms
        capital = values.sum() / (e.firms * prices(t, era))
        each = levels * np.exp(e.tfp_growth * dates) * capital**alpha * labor ** (gamma - alpha)
        change = -e.depreciation_rate * stocks
        change[era] += e.saving_rate * e.firms * (shares @ each) / prices(t, era)[era]
        return change

    stocks = np.array([2.0, 0, 0, 0])
    for era, span in enumerate(itertools.pairwise([*dates, 60])):
        stocks = solve_ivp(motion, span, stocks, args=(era,), rtol=1e-11, atol=1e-13).y[:, -1]
    values, path = prices(60, 3) * stocks, ec.history(e, REVOLUTIONS, [60], initial_capital=2)
    assert path.aggregates["net_worth"].item() == approx(values.sum(), rel=1e-8)
    assert path.diffusion.iloc[0].to_numpy() == approx(values / values.sum(), rel=1e-7)


def test_a_revolution_cuts_net_worth_but_not_output():
    path = ec.history(ec.Economy(), {10: 1.2}, [10 - 1e-9, 10])
    change = path.aggregates.iloc[1] / path.aggregates.iloc[0]
    assert change["net_worth"] == approx(1.2 ** (-1 / 0.3))
    assert (change["output"], change["wage"]) == approx((1, 1))
    assert path.diffusion.to_numpy() == approx(np.array([[1, 0], [1, 0]]), abs=1e-12)


@pytest.mark.parametrize("gamma", [1, 1.25])
def test_the_balanced_path(gamma):
    e = ec.Economy(returns_to_scale=gamma)
    steady = ec.history(e, {}, [0, 1]).aggregates
    growth = np.log(steady).diff().iloc[1]
    assert growth["wage"] == approx((gamma - 1) / 0.7 * e.labor_growth, abs=1e-12)
    assert growth["output"] == approx((gamma - 0.3) / 0.7 * e.labor_growth)
    late = ec.history(e, {5: 1.3}, [500], initial_capital=0.1).aggregates.iloc[0]
    assert late["output"] == approx(late["balanced_output"])


def test_poisson_revolutions():
    revolutions = ec.poisson_revolutions(30_000, seed=1)
    gaps = np.diff(list(revolutions))
    assert (gaps.mean(), gaps.std()) == approx((30, 30), rel=0.12)
    assert np.log(list(revolutions.values())).mean() == approx(0.15, rel=0.1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ec.Economy(demand_curvature=0.95), "more than one firm"),
        (lambda: ec.history(ec.Economy(), {5: 0.9}, [0]), "at least 1"),
        (lambda: ec.history(ec.Economy(), {}, [-1]), "times"),
        (lambda: ec.history(ec.Economy(), {}, [0], initial_capital=0), "initial_capital"),
        (lambda: ec.poisson_revolutions(100, mean_interval=0), "mean_interval"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(InputError, match=message):
        call()
