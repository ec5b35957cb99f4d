import itertools
import math

import numpy as np
import pandas as pd
import pytest

from benchmarks.it_draws import draw
from scalebook import InputError, ModelWarning, ParameterError, SolveError, analysis
from scalebook.papers import it_returns_to_scale as it
from scalebook.papers.it_returns_to_scale._model import flows
from scalebook.papers.it_returns_to_scale._model.equilibrium import Economy, net_profit
from scalebook.papers.it_returns_to_scale._model.quadrature import active_firms, rule_at

pytestmark = pytest.mark.filterwarnings("error::scalebook.ModelWarning")

P = it.Parameters()
FALL = np.geomspace(P.it_price_before, P.it_price_after, 18)[1:]
PARTS = ["cost_weighted_labor_share_within", "cost_weighted_labor_share_reallocation"]

# From an independent, slower solver of the same equations.
COLUMNS = ["output", "firm_mass", "entrant_mass", "it_share", "labor_share", "top1_share"]
INDEPENDENT = {
    0: [79.2401, 0.080000, 0.040759, 0.042930, 0.739811, 0.588860],
    1: [79.9415, 0.085791, 0.023482, 0.032403, 0.751139, 0.552445],
    5: [80.2490, 0.079022, 0.036419, 0.040665, 0.742241, 0.595756],
    17: [82.9225, 0.060501, 0.060269, 0.054504, 0.727468, 0.714312],
    40: [84.2692, 0.073818, 0.049039, 0.044704, 0.737913, 0.659152],
    60: [84.4483, 0.074414, 0.047692, 0.043504, 0.739197, 0.653031],
}


@pytest.fixture(scope="module")
def path():
    return it.transition()


@pytest.fixture(scope="module")
def steady():
    return it.solve()


def steady_row(solution, when):
    results = solution.results.items()
    return {name.removesuffix(when): value for name, value in results if name.endswith(when)}


def test_the_path_is_that_of_an_independent_solver(path):
    found = path.series.loc[list(INDEPENDENT), COLUMNS]
    np.testing.assert_allclose(found, list(INDEPENDENT.values()), rtol=1e-4)
    assert list(path.series.loc[17, PARTS]) == pytest.approx([0.0264, -0.0388], abs=5e-5)
    assert list(path.results.values()) == pytest.approx([0.035846, 0.064294, 0], rel=1e-4)
    sudden = it.transition(change_years=1, years=1)
    assert sudden.results["welfare_gain"] == pytest.approx(0.055158, rel=1e-4)


def test_the_path_joins_the_two_steady_states(steady):
    series = it.transition(years=150, horizon=190).series
    for year, when, tolerance in ((0, "_before", 1e-12), (150, "_after", 2e-4)):
        expected = steady_row(steady, when)
        assert dict(series.loc[year, list(expected)]) == pytest.approx(expected, rel=tolerance)


def test_a_constant_price_leaves_the_economy_at_rest(steady):
    still = it.transition(it_prices=[P.it_price_before], years=10)
    for name, value in steady_row(steady, "_before").items():
        np.testing.assert_allclose(still.series[name], value, rtol=1e-5)
    assert list(still.results.values()) == pytest.approx([0, 0, 0], abs=1e-9)


def test_the_horizon_does_not_matter(path):
    for horizon in (100, 300):
        other = it.transition(horizon=horizon)
        np.testing.assert_allclose(other.series[COLUMNS], path.series[COLUMNS], rtol=1e-6)
        assert other.results == pytest.approx(path.results, rel=1e-6)


def test_the_path_is_efficient():
    """Entry is optimal, so extra IT is worth just its marginal product, whatever entry does."""
    middle, up, down = (
        it.transition(
            it_prices=FALL * np.exp(step * np.sin(np.arange(1, 18) * np.pi / 17)), years=110
        )
        for step in (0, 0.005, -0.005)
    )
    now, markup = middle.series.loc[1:], P.demand_elasticity / (P.demand_elasticity - 1)
    extra_it = (up.series - down.series).loc[1:, "it_stock"]
    product = markup * now["it_price"] * extra_it / (now["output"] * now["price_index"])
    value = (1 - P.discount_factor) * P.discount_factor ** np.arange(110) @ product
    gain = math.log1p(up.results["welfare_gain"]) - math.log1p(down.results["welfare_gain"])
    assert gain == pytest.approx(value, rel=1e-3)


def test_the_reported_shares_use_up_the_non_it_inputs(path):
    """The shares come from `elasticity_at`, and the market clears by `least_cost`."""
    s = path.series
    costs = s["output"] * s["price_index"] * (1 - s["profit_share"])
    overheads = P.fixed_cost * s["firm_mass"] + P.entry_cost * s["entrant_mass"]
    used = costs - s["it_price"] * s["it_stock"] + overheads
    np.testing.assert_allclose(used, P.non_it_supply, rtol=1e-6)


def test_welfare_and_the_mass_of_firms_follow_from_the_series():
    p = P.replace(discount_factor=0.8)
    path = it.transition(p)
    growth, mass = np.log(path.series["consumption"]), path.series["all_firm_mass"]
    welfare = np.average(growth[1:] - growth[0], weights=0.8 ** np.arange(60))
    assert path.results["welfare_gain"] == pytest.approx(math.expm1(welfare), rel=1e-4)
    survivors = (1 - p.exit_rate) * mass.shift()
    np.testing.assert_allclose((survivors + path.series["entrant_mass"])[1:], mass[1:], rtol=1e-6)


@pytest.mark.parametrize(
    ("prices", "years", "gain"),
    [([0.1], range(1, 9), -0.065395), ([0.0203] * 5 + [0.002], [1, 5], 0.085706)],
)
def test_entry_stops_where_it_would_not_pay(prices, years, gain):
    path = it.transition(it_prices=prices, years=12)
    stopped = path.series[path.series["entrant_mass"] <= 0]
    assert list(stopped.index) == list(years)
    assert (stopped[["entrant_mass", "entrant_sales_share"]] == 0).all(axis=None)
    assert path.results["years_without_entry"] == len(years)
    assert path.results["welfare_gain"] == pytest.approx(gain, rel=1e-4)


def test_without_discounting_only_the_long_run_counts():
    results = it.transition(P.replace(discount_factor=1), years=1).results
    assert results["welfare_gain"] == pytest.approx(results["steady_state_welfare_gain"], rel=1e-4)


def test_a_hundred_random_economies_solve_without_a_warning():
    for seed in range(100):
        residuals = it.transition(draw(seed), years=2).residuals
        assert max(map(abs, residuals.values())) < 1e-4, seed


@pytest.mark.parametrize("age", [1, 3, 20, 120])
def test_one_ages_flows_are_integrals_over_that_cohort_alone(steady, age):
    economy, market = Economy(P), steady.before._market
    weights = np.zeros_like(economy._cohorts.weights)
    weights[:, age - 1] = 1
    entrants = economy.rule(0).entrants._replace(stationary_weight=0.0)
    firms = active_firms(market, rule_at(entrants, economy._cohorts._replace(weights=weights), 2))
    expected = np.array([firms.sales, net_profit(market, firms)]) @ firms.weight
    found = flows.flows_by_age(economy, economy.rule(0), market.log_demand, market.log_it_price)
    np.testing.assert_allclose(found[[0, 2], age], expected, rtol=1e-4)


def test_a_rough_series_warns(monkeypatch):
    monkeypatch.setattr(flows, "_MAX_TERMS", 2)
    with pytest.warns(ModelWarning, match="non_it_market"):
        assert it.transition(years=5).warnings


def test_a_short_horizon_warns():
    with pytest.warns(ModelWarning) as caught:
        it.transition(it_prices=[0.1], years=1, horizon=41)
    assert len(caught) == 1 and "Give a longer horizon" in str(caught[0].message)


def test_a_path_prints_and_labels_itself(path):
    assert path.series.index.name == "year" and list(path.series.index) == [*range(61)]
    assert all(path.describe(name).meaning for name in [*path.series, *path.results])
    assert "Welfare gain" in repr(path) and "0.5889" in repr(path)
    assert "Top 1% share of sales" in path._repr_html_()


@pytest.mark.parametrize(
    "form",
    [
        tuple,
        iter,
        pd.Series,
        lambda x: pd.Series(x, range(1991, 2008)),
        lambda x: pd.Series(x, pd.period_range("1991", "2007", freq="Y")),
    ],
)
def test_prices_come_in_any_ordered_form(path, form):
    assert it.transition(it_prices=form(FALL), years=1).results == path.results


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"it_prices": [0.01, -1]}, "year 2 has -1"),
        ({"it_prices": [0]}, "above 0"),
        ({"it_prices": np.array([np.nan])}, "year 1 has nan"),
        ({"it_prices": [math.inf]}, "finite"),
        ({"it_prices": [10**400]}, "finite"),
        ({"it_prices": pd.Series([0.01, None], dtype="Float64")}, "year 2"),
        ({"it_prices": ["cheap"]}, "year 1 has 'cheap'"),
        ({"it_prices": [True]}, "year 1 has True"),
        ({"it_prices": []}, "empty"),
        ({"it_prices": "0.01"}, "a list of numbers"),
        ({"it_prices": 0.01}, "a list of numbers"),
        ({"it_prices": {1: 0.01}}, "a list of numbers"),
        ({"it_prices": np.ones((2, 2))}, "a list of numbers"),
        ({"it_prices": pd.Series([0.02, 0.01], [1995, 2000])}, "skips"),
        ({"it_prices": pd.Series([0.02, 0.01]).rename_axis("year")}, "Leave out year 0"),
        ({"it_prices": pd.Series([0.02, 0.01], [1990, 1991])}, "Leave out year 0"),
        ({"it_prices": pd.Series([0.02, 0.01], [5, 6])}, r"not \[5, 6\]"),
        ({"it_prices": pd.Series([0.02, 0.01], ["1992", "1991"])}, "must run"),
        ({"it_prices": pd.Series(0.01, pd.period_range("1991", periods=2, freq="Q"))}, "must run"),
        ({"it_prices": [0.01] * 111}, "horizon=151"),
        ({"it_prices": itertools.repeat(0.01)}, "fewer years or prices"),
        ({"years": 200}, "horizon=240"),
        ({"years": -1}, "years must be a whole number"),
        ({"change_years": 0}, "change_years must"),
        ({"change_years": 2.5}, "change_years must"),
        ({"horizon": math.nan}, "horizon must"),
        ({"horizon": "150"}, "horizon must"),
        ({"horizon": 10**6}, "1 to 1000"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        it.transition(**arguments)


def test_what_has_no_path_gets_a_named_error(steady):
    with pytest.raises(ParameterError, match="not a Solution"):
        it.transition(steady)
    with pytest.raises(SolveError, match=r"No steady state .* 1e\+307"):
        it.transition(it_prices=[1e307])
    with pytest.raises(SolveError, match="No path"):
        it.transition(it_prices=[1e300], years=1, horizon=41)
    with pytest.raises(SolveError, match="too slowly"):
        it.transition(
            P.replace(
                it_productivity_persistence=0.995, it_productivity_intercept=0.034, exit_rate=1e-3
            ),
            horizon=1000,
        )


def test_the_split_between_two_economies_is_solves_for_the_two_prices(steady):
    first, last = (
        it.solve(P.replace(it_price_before=price, it_price_after=price))
        for price in (P.it_price_before, P.it_price_after)
    )
    split = it.split_change(first, last)
    assert len(split) == 4
    assert split == pytest.approx({name: steady.results[name] for name in split}, rel=1e-6)
    assert list(it.split_change(steady, first).values()) == pytest.approx([0] * 4, abs=1e-12)
    with pytest.raises(InputError, match="two solutions"):
        it.split_change(P, P)


# The roots and their splits were found apart from this code, by bracketing.
@pytest.mark.parametrize(
    ("name", "start", "root", "parts"),
    [
        ("demand_elasticity", 5.09, 5.24621, [0.004004, -0.015362]),
        ("entry_cost", 30, 89.6519, [-0.034046, 0.036935]),
        ("entry_cost", 0.2, 0.0653141, [0.038658, -0.049699]),
        ("fixed_cost", 0.03, 0.0176842, [0.000272, 0.000908]),
    ],
)
def test_the_rivals_to_cheaper_it(steady, name, start, root, parts):
    rival = P.replace(it_price_after=P.it_price_before, **{name: start})
    target = {"top1_share_after": steady.results["top1_share_after"]}
    fit = analysis.calibrate(rival, target, [name], progress=False)
    assert getattr(fit.parameters, name) == pytest.approx(root, rel=1e-4)
    split = it.split_change(steady, fit.solution)
    assert [split[part] for part in PARTS] == pytest.approx(parts, abs=2e-6)
