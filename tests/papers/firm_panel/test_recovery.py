"""The estimator finds what the generator was given, and is misled in the known ways."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2

from scalebook import ModelWarning
from scalebook.papers import firm_panel
from scalebook.papers.firm_panel import Parameters, estimate, synthetic_panel
from scalebook.papers.firm_panel._parameters import truth

TRUTH = pd.Series(truth(Parameters()))
TOLERANCES = pd.Series([0.04, 0.07, 0.008, 0.010, 0.08], TRUTH.index[:5])


def test_one_panel_recovers_table_5(baseline):
    misses = (baseline.estimate.values - TRUTH).abs()
    assert (misses[TOLERANCES.index] < TOLERANCES).all()
    assert (misses < 3 * baseline.estimate.standard_errors).all()
    assert baseline.results["observations"] == 302_500
    assert baseline.results["j_degrees_of_freedom"] == 5
    assert baseline.results["j_p_value"] == pytest.approx(chi2.sf(baseline.estimate.j_statistic, 5))
    assert baseline.results["synthetic"] == 1
    assert max(baseline.residuals.values()) < 1e-5


def test_the_mean_of_many_panels_is_close_and_the_errors_are_honest():
    draws = firm_panel.monte_carlo(Parameters(seed=100), panels=16)
    estimates, errors = draws[TRUTH.index], draws[TRUTH.index + "_se"].to_numpy()
    bias = (estimates.mean() - TRUTH).abs()
    assert (bias[TOLERANCES.index] < TOLERANCES / 4).all()
    assert (bias < 3 * estimates.std() / 4).all()
    t_ratios = ((estimates - TRUTH) / errors).to_numpy()
    assert 0.75 < np.sqrt(np.mean(t_ratios**2)) < 1.3
    assert 3 < draws["j_statistic"].mean() < 7.5


def test_sales_scale_the_elasticities_by_the_markup():
    p = Parameters(demand_shock_sd=0, firms=5000)
    panel, markup = synthetic_panel(p), p.demand_elasticity / (p.demand_elasticity - 1)
    ratio = estimate(panel, output_measure="sales").values / estimate(panel).values
    assert list(ratio[:5]) == pytest.approx([markup, 1, markup, 1, 1], rel=1e-5)


def test_an_uninstrumented_wage_biases_substitution_down(baseline):
    with pytest.warns(ModelWarning, match="J test rejects|it_substitution is -0.04"):
        naive = estimate(baseline.panel, wage_instrument="current")
    assert naive.values["it_substitution"] < 0.05 and naive.j_p_value < 0.01
    lagged = estimate(baseline.panel, wage_instrument="lagged")
    assert lagged.values["it_substitution"] == pytest.approx(0.225, abs=0.07)
    assert lagged.j_degrees_of_freedom == 3


def test_the_printed_formula_is_equations_36_and_37(small):
    found = estimate(small, formula="printed")
    ε, σ, γ, α, β = found.values[:5]
    y, n, k, s, h = np.log(small[["output", "labor", "capital", "software", "hardware"]]).T.values
    w = np.log(small["software_price"] / small["wage"]).to_numpy()
    φ = (σ * w + s - n) / (σ - 1) + ε * y + α * (k - n) - (1 - β) * (h - s)
    bundles = np.array([α * k + (1 - α) * n, β * s + (1 - β) * h - ε * y + φ])
    θ = γ * y + σ / (1 - σ) * np.logaddexp(*((σ - 1) / σ * bundles))
    states = found.firm_states(small)
    np.testing.assert_allclose(states[["productivity", "it_productivity"]].T, [θ, φ], atol=1e-9)


def test_ces_recovers_a_homothetic_panel_and_is_rejected_on_the_baseline(baseline):
    p = Parameters(true_nonhomotheticity=0, firms=10_000, specification="ces")
    found = firm_panel.solve(p).estimate
    assert ((found.values - TRUTH)[1:].abs() < 3 * found.standard_errors).all()
    assert found.values["nonhomotheticity"] == 0 and found.j_degrees_of_freedom == 6
    with pytest.warns(ModelWarning, match="it_substitution (stopped at|is) -1|J test rejects"):
        wrong = estimate(baseline.panel, specification="ces")
    assert wrong.j_p_value < 1e-6 and "it_substitution stopped at -1" in wrong.cautions[0]


def test_substitutes_are_found_too():
    values = {"true_it_substitution": 1.5, "true_it_productivity_intercept": -0.3, "firms": 8000}
    found = estimate(synthetic_panel(Parameters.model_construct(**values)))
    assert found.values["it_substitution"] == pytest.approx(1.5, abs=0.1)
    assert found.values["nonhomotheticity"] == pytest.approx(0.389, abs=0.05)


def cobb_douglas_panel(elasticities, firms=20_000):
    """Labor and software earn fixed shares of sales; the stocks follow last year's output."""
    normal, years = np.random.default_rng(0).standard_normal, []
    a_k, a_l, a_s, a_h = elasticities
    θ = y = k = h = wage = price = demand = z = np.zeros(firms)
    for year in range(1980, 2005):
        θ, z = 0.2 + 0.8 * θ + 0.2 * normal(firms), 0.2 * normal(firms)
        wage, price = 0.5 * wage + z, 0.3 * price + 0.4 * normal(firms)
        demand = 0.2 * demand + 0.3 * normal(firms)
        k, h = (0.4 * x + 0.1 * y + 0.5 * normal(firms) for x in (k, h))
        flexible = a_l * (demand - wage) + a_s * (demand - price)
        y = (θ + a_k * k + a_h * h + flexible) / (1 - 0.8 * (a_l + a_s))
        sales = demand + 0.8 * y
        logs = {"output": y, "labor": sales - wage, "capital": k, "software": sales - price}
        logs |= {"hardware": h, "wage": wage, "software_price": price - 3}
        years.append(np.exp(pd.DataFrame(logs)).assign(firm=range(firms), year=year, instrument=z))
    return pd.concat(years[-5:])


def test_cobb_douglas_recovers_its_own_data():
    panel = cobb_douglas_panel([0.2, 0.6, 0.05, 0.1])
    true = [1 / 0.95, 0.25, 1 / 3, 0.8, 0, 0.2, 0.15 / 0.95]
    found = estimate(panel, specification="cobb_douglas")
    errors = found.standard_errors
    assert (abs(found.values[errors.index] - true) < 3 * errors).all() and errors.max() < 0.05
    assert found.j_degrees_of_freedom == 1
    with pytest.warns(ModelWarning, match="no J test"):
        exact = estimate(panel, specification="cobb_douglas", wage_instrument="lagged")
    assert exact.values["base_cost_elasticity"] == pytest.approx(1 / 0.95, abs=0.05)


def test_each_industry_gets_its_own_technology(small):
    other = synthetic_panel(Parameters(firms=3000, true_nonhomotheticity=0.8, seed=1))
    panel = pd.concat(
        [
            small.assign(industry="low"),
            other.assign(industry="high", firm=other["firm"] + 10**6),
            small.iloc[:5].assign(industry="tiny", firm=-1 - np.arange(5)),
        ]
    )
    table = firm_panel.estimate_by_industry(panel)
    assert list(table["nonhomotheticity"][["low", "high"]]) == pytest.approx([0.389, 0.8], abs=0.12)
    assert table["rows"].sum() == len(panel)
    assert "cannot identify" in table.loc["tiny", "note"]
    alone = estimate(panel, industry="low").values
    assert list(table.loc["low", alone.index]) == pytest.approx(list(estimate(small).values))
    assert list(table.loc["low", alone.index]) == list(alone)
