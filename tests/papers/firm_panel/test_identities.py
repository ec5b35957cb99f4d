"""The generator obeys the model, and each fast step equals a slow, obvious one."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.baselines.firm_panel import plain_gmm
from scalebook import ModelWarning, ParameterError
from scalebook.papers import firm_panel
from scalebook.papers.firm_panel import Parameters, estimate, figures, synthetic_panel
from scalebook.papers.firm_panel._model.columns import Plan
from scalebook.papers.firm_panel._model.law_of_motion import long_run_mean
from scalebook.papers.firm_panel._model.moments import cluster_sums, spread_on_grid
from scalebook.papers.firm_panel._model.sample import log_variables
from scalebook.papers.firm_panel._model.technology import (
    CobbDouglas,
    Elasticities,
    NestedCES,
    Variables,
)
from scalebook.papers.firm_panel._parameters import PROCESS, SYMBOLS, truth


@pytest.mark.parametrize("seed", range(12))
def test_synthetic_firms_obey_the_model(seed):
    low, high = [0, 0.05, 0.85, 0.02, 0.02], [2, 0.85, 1.3, 0.7, 0.9]
    x = ε, σ, γ, α, β = np.random.default_rng(seed).uniform(low, high)
    true = {f"true_{name}": value for name, value in zip(SYMBOLS, x, strict=False)}
    p = Parameters(firms=200, years=3, exit_rate=0.1, seed=seed, **true)
    f = synthetic_panel(p)
    θ, φ, power = f["true_productivity"], f["true_it_productivity"], (σ - 1) / σ
    non_it = (np.exp(θ) * f.capital**α * f.labor ** (1 - α) / f.output**γ) ** power
    it = (np.exp(θ + φ) * f.software**β * f.hardware ** (1 - β) / f.output ** (γ + ε)) ** power
    np.testing.assert_allclose(non_it + it, 1, rtol=1e-9)
    cost = f.sales * (1 - 1 / p.demand_elasticity) / (γ + ε * it)
    np.testing.assert_allclose(f.wage_bill, (1 - α) * non_it * cost, rtol=1e-9)
    np.testing.assert_allclose(f.software_price * f.software, β * it * cost, rtol=1e-9)
    inverted = NestedCES(False, True).states(x, Variables(*log_variables(f, Plan(p, ()))[0]))
    np.testing.assert_allclose(inverted, [θ, φ], atol=1e-9)


def test_the_long_run_mean_is_where_the_states_settle_without_the_trend():
    ρ, η, μ = np.array([[0.8, 0.1], [-0.2, 0.6]]), np.array([0.3, -0.5]), np.array([0.01, 0.02])
    states = np.zeros(2)
    for _ in range(200):
        states = ρ @ states + η
    np.testing.assert_allclose(long_run_mean(np.column_stack([ρ, η, μ]))[:, 0], states)


def test_without_frictions_every_input_earns_its_share():
    f = synthetic_panel(Parameters(firms=100, years=2, adjustment_speed=1, stock_noise_sd=0))
    np.testing.assert_allclose(0.15 * f.capital / f.wage_bill, 0.074 / (1 - 0.074), rtol=1e-9)
    np.testing.assert_allclose(f.hardware / f.software, (1 - 0.113) / 0.113, rtol=1e-9)


def test_every_setting_of_the_generator_changes_the_panel():
    p = Parameters(firms=50, years=3)
    panel, names = synthetic_panel(p), list(Parameters.model_fields)
    assert panel.equals(synthetic_panel(p)) and set(panel["source"]) == {"synthetic"}
    for name in names[names.index("seed") :]:
        value = getattr(p, name)
        changed = p.replace(**{name: value + (1 if isinstance(value, int) else 0.03)})
        assert not synthetic_panel(changed).equals(panel), name


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"true_base_cost_elasticity": 0.7}, "Profit would rise without limit"),
        ({"true_productivity_persistence": 1.0}, "no long-run mean"),
        ({"firms": 10**9}, "to fit in memory"),
        ({"data_columns": ["a=firm"]}, "data names none"),
    ],
)
def test_impossible_settings_are_refused(values, message):
    with pytest.raises(ParameterError, match=message):
        Parameters(**values)


def test_the_default_truth_is_the_ledgers_table_5():
    from scalebook.papers.firm_panel.exhibits import published_estimates

    printed = published_estimates()["Nonhomothetic CES"].str.replace("−", "-")
    values = [float(printed[symbol].split()[0]) for symbol in SYMBOLS.values()]
    assert values == list(truth(Parameters()).values())


def test_the_standard_errors_are_the_ledgers_table_5():
    from scalebook.papers.firm_panel._ledger.printed import table_5

    for name, symbol in SYMBOLS.items():
        error = float(table_5()[f"All industries, nonhomothetic CES: s.e. of {symbol}"])
        assert Parameters._specs()[f"true_{name}"].origin.standard_error == (error or None)


def test_every_result_is_described(baseline):
    described = [baseline.describe(name) for name in [*baseline.results, "it_weight"]]
    assert all(result.unit and result.meaning for result in described)
    assert len({result.label for result in described}) == len(described)


def test_firms_and_estimator_share_one_equation_3(monkeypatch):
    p = Parameters(firms=200, years=2)
    panel, plain = synthetic_panel(p), Elasticities.productivity
    monkeypatch.setattr(Elasticities, "productivity", lambda *args: plain(*args) + 0.1)
    edited = synthetic_panel(p)
    assert edited["output"].median() < 0.9 * panel["output"].median()
    x = np.array(list(truth(p).values())[:5])
    θ, _ = NestedCES(False, True).states(x, Variables(*log_variables(edited, Plan(p, ()))[0]))
    np.testing.assert_allclose(θ, edited["true_productivity"], atol=1e-9)


def test_the_estimator_equals_plain_gmm_over_all_parameters(small):
    found, (values, errors, j_statistic) = estimate(small), plain_gmm(small, tolerance=1e-13)
    names = [*list(SYMBOLS)[:5], *PROCESS[0], *PROCESS[1]]
    assert abs((found.values[names] - values) / errors).max() < 1e-3
    np.testing.assert_allclose(found.standard_errors[names], errors, rtol=1e-3)
    assert found.j_statistic == pytest.approx(j_statistic, rel=1e-4)


@pytest.mark.parametrize(
    "technology",
    [NestedCES(False, True), NestedCES(True, True), NestedCES(False, False), CobbDouglas()],
)
def test_derivatives_equal_finite_differences(technology):
    v = Variables(*np.random.default_rng(0).normal(size=(6, 20)))
    x = technology.searches[0].starts[0] + 0.03

    def differences(function):
        return [(function(x + step) - function(x - step)) / 2e-6 for step in 1e-6 * np.eye(len(x))]

    slopes = differences(lambda x: technology.states(x, v))
    np.testing.assert_allclose(technology.slopes(x, v), slopes, atol=1e-7)
    slopes = differences(lambda x: technology.reported(x)[0])
    np.testing.assert_allclose(technology.reported(x)[1].T, slopes, atol=1e-7)


def test_spreading_on_a_grid_equals_the_direct_sum():
    random = np.random.default_rng(0)
    position, instruments = random.uniform(6, 300, 500), random.normal(size=(3, 500))
    weights = spread_on_grid(position, instruments, 310)
    for shift in (-30, -9, 0):
        direct = instruments @ np.logaddexp(0, position / 16 + shift)
        ours = np.logaddexp(0, np.arange(310) / 16 + shift) @ weights
        np.testing.assert_allclose(ours, direct, atol=1e-8)


def test_cluster_sums_equal_a_group_by():
    random = np.random.default_rng(0)
    shocks, instruments = random.normal(size=(2, 200)), random.normal(size=(3, 200))
    cluster = random.integers(7, size=200)
    products = pd.DataFrame([u * z for u in shocks for z in instruments]).T
    expected = products.groupby(cluster).sum()
    np.testing.assert_allclose(cluster_sums(shocks, instruments, cluster, 7), expected)


def test_units_move_only_the_intercepts(small):
    factors = {"output": 1e6, "capital": 1e-3, "wage": 1e3, "software": 1e3, "hardware": 7}
    rescaled = small.assign(**{name: small[name] * factor for name, factor in factors.items()})
    with pytest.warns(ModelWarning, match="units seem to disagree"):
        found = estimate(rescaled)
    np.testing.assert_allclose(found.values[:11], estimate(small).values[:11], atol=1e-5)


def test_estimated_states_are_near_the_true_ones(baseline):
    states = baseline.estimate.firm_states(baseline.panel)
    for name in ("productivity", "it_productivity"):
        assert states[name].corr(baseline.panel[f"true_{name}"]) > 0.995
    assert baseline.estimate.shock_variances == pytest.approx((0.09, 0.48), rel=0.1)


def test_monte_carlo_runs_each_variant_on_the_same_panels():
    p = Parameters(firms=2000, years=5, seed=3)
    draws = firm_panel.monte_carlo(p, 2, {"a": {}, "b": {"formula": "printed"}})
    direct = firm_panel.solve(p.replace(seed=4, formula="printed")).results
    assert draws.loc[("b", 4), "nonhomotheticity"] == direct["nonhomotheticity"]
    assert len(draws) == 4


def test_returns_to_scale_are_one_over_the_cost_elasticity(small):
    found = estimate(small)
    ε, γ = found.values[["nonhomotheticity", "base_cost_elasticity"]]
    states = found.firm_states(small)
    np.testing.assert_allclose(states["returns_to_scale"] * (γ + ε * states["it_share"]), 1)
    assert found.returns_to_scale * (γ + ε * found.mean_it_share) == pytest.approx(1)


def test_the_figure_of_estimates_draws_95_percent_intervals(small):
    found = estimate(small)
    for axes, name in zip(figures.estimates({"one": found}).axes, SYMBOLS, strict=False):
        ends = axes.collections[0].get_segments()[0][:, 0]
        expected = found.values[name] + np.array([-1.96, 1.96]) * found.standard_errors[name]
        np.testing.assert_allclose(ends, expected)
