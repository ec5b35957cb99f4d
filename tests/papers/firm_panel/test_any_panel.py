"""A panel gets what its columns allow."""

import json
import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import approx_fprime, root

from scalebook import DataError, ModelWarning, measures
from scalebook.display import show_counterfactual
from scalebook.papers import firm_panel
from scalebook.papers.firm_panel import Parameters, estimate, figures
from scalebook.papers.firm_panel._model.dynamic_panel import _about_others

# These tests read the warnings from the results.
pytestmark = pytest.mark.filterwarnings("ignore::scalebook.ModelWarning")

INPUTS = ["capital", "labor", "materials"]
TRUTH = [0.1, 0.3, 0.55, 0.95, 0.7, 0.5, 0.01]  # the elasticities, their sum, ρ, η and μ
OTHER_ROOTS = "The moments have several exact roots"


def ordinary_panel(seed=0, firms=1500):
    """Labor and materials earn fixed shares of sales; capital follows last year's output."""
    normal, years = np.random.default_rng(seed).standard_normal, []
    b_k, b_l, b_m, _, ρ, η, μ = TRUTH
    θ = y = k = wage = price = np.zeros(firms)
    noise = np.exp(0.5 * normal(firms))  # so that only robust errors are right
    for t in range(-20, 6):
        θ = ρ * θ + η + μ * t + 0.1 * noise * normal(firms)
        wage, price = 0.9 * wage + 0.3 * normal(firms), 0.5 * price + 0.3 * normal(firms)
        k = 0.9 * k + 0.05 * y + 0.4 * normal(firms)
        y = (θ + b_k * k - b_l * wage - b_m * price) / (1 - 0.8 * (b_l + b_m))
        logs = {"output": y, "capital": k, "labor": 0.8 * y - wage, "materials": 0.8 * y - price}
        years.append(np.exp(pd.DataFrame(logs)).assign(firm=range(firms), year=2000 + t))
    return pd.concat(years[-6:], ignore_index=True)


@pytest.fixture
def solved(tmp_path):
    def solve(panel, **values):
        panel.to_parquet(tmp_path / "firms.parquet")
        return firm_panel.solve(Parameters(data=tmp_path / "firms.parquet", **values))

    return solve


def test_the_cobb_douglas_recovers_the_truth_and_its_intervals_cover_it():
    draws = [estimate(ordinary_panel(seed)) for seed in range(40)]
    misses = np.array([found.values - TRUTH for found in draws])
    errors = np.array([found.standard_errors for found in draws])
    assert (abs(misses.mean(axis=0)) < 3 * misses.std(axis=0) / np.sqrt(len(draws))).all()
    assert errors[:, :4].max() < 0.05
    covered = abs(misses) < 1.96 * errors
    assert 0.91 < covered.mean() < 0.985 and covered.mean(axis=0).min() > 0.85


def plain_moments(panel):
    """Equation (7), a row for each pair of years, as a function of (b, ρ, η, μ)."""
    pairs = panel.merge(panel.assign(year=panel["year"] + 1), on=["firm", "year"])
    now, before = (
        np.log(pairs[[x + end for x in ["output", *INPUTS]]].values) for end in ("_x", "_y")
    )
    t = pairs["year"].to_numpy() - 2000

    def rows(x):
        θ, lag = (w[:, 0] - w[:, 1:] @ x[:3] for w in (now, before))
        return (θ - x[3] * lag - x[4] - x[5] * t)[:, None] * np.column_stack([t**0, t, before])

    return pairs, rows


@pytest.mark.parametrize("cluster", ["firm", "region"])
def test_the_cobb_douglas_equals_a_search_and_a_sandwich_row_by_row(cluster):
    panel = ordinary_panel().sample(frac=0.9, random_state=0).assign(region=lambda p: p.firm % 60)
    found, (pairs, rows) = estimate(panel, cluster=cluster), plain_moments(panel)
    x = root(lambda x: rows(x).mean(axis=0), [0.1, 0.3, 0.6, 0.8, 0, 0], tol=1e-12).x
    bread = np.linalg.inv(approx_fprime(x, lambda x: rows(x).sum(axis=0)))
    sums = pd.DataFrame(rows(x)).groupby(pairs["firm" if cluster == "firm" else "region_x"]).sum()
    covariance = bread @ (sums.T @ sums).to_numpy() @ bread.T
    free = found.values.index.drop("returns_to_scale")
    np.testing.assert_allclose(found.values[free], x, atol=1e-7)
    np.testing.assert_allclose(found.covariance.loc[free, free], covariance, rtol=1e-3)
    error = np.sqrt(covariance[:3, :3].sum())
    assert found.standard_errors["returns_to_scale"] == pytest.approx(error, rel=1e-4)
    θ = np.log(panel["output"]) - np.log(panel[INPUTS]) @ x[:3]
    np.testing.assert_allclose(found.firm_states(panel)["productivity"], θ, atol=1e-6)


def test_other_roots_and_negative_elasticities_are_warned_of():
    panel = ordinary_panel()
    with pytest.warns(ModelWarning, match=OTHER_ROOTS):
        (caution,) = estimate(panel).cautions
    rows = plain_moments(panel)[1]
    others = re.findall(r"\(([-\d., ]+)\) with persistence ([-\d.]+\d)", caution)
    assert len(others) == 3
    for b, ρ in others:
        named = np.array([*b.split(","), ρ], dtype=float)
        exact = root(lambda x: rows(x).mean(axis=0), [*named, 0, 0])
        assert exact.success and exact.x[:4] == pytest.approx(named, abs=0.0051)
    with pytest.warns(ModelWarning, match=r"capital_output_elasticity is -0\.\d+, below 0"):
        estimate(panel.assign(capital=1 / panel["capital"]))


def test_a_sensible_root_is_recommended_over_one_that_is_not():
    roots = np.array([[-0.2, 1.2, 0.86], [0.3, 0.7, 0.7]])
    assert "prefer a root" in next(_about_others(roots, INPUTS[:2], False))
    assert "rules each of them out" in next(_about_others(roots[::-1], INPUTS[:2], False))


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_the_root_does_not_depend_on_the_units(small, unit):
    """These firms use little IT, so a Cobb-Douglas without it is near their α and θ's ρ."""
    panel = small[["firm", "year", "capital", "labor"]].assign(output=unit * small["output"])
    found = estimate(panel).values
    assert found["capital_output_elasticity"] == pytest.approx(0.074, abs=0.04)
    assert found["productivity_persistence"] == pytest.approx(0.83, abs=0.04)


def test_materials_are_no_input_to_value_added():
    found = estimate(ordinary_panel().rename(columns={"output": "value_added"}))
    assert "materials_output_elasticity" not in found.values


def test_one_output_gives_the_facts_and_names_what_more_would_give(small, tmp_path, command):
    small[["firm", "year", "sales"]].to_csv(path := tmp_path / "sales.csv", index=False)
    status, output, errors = command("solve", "firm_panel", "-p", "data", path, "--json")
    record = json.loads(output)
    first, last = (small.query(f"year == {year}")["sales"] for year in (1996, 2001))
    top = [sales.nlargest(4).sum() / sales.sum() for sales in (first, last)]
    expected = {"firm_count": 3000, "median_size": last.median(), "top_4_firms_share": top[1]}
    expected |= {"top_4_firms_share_change": top[1] - top[0]}
    assert {name: record["results"][name] for name in expected} == pytest.approx(expected)
    assert record["results"]["mean_exit_rate"] == pytest.approx(0.04, abs=0.005)
    assert status == 0 and record["warnings"] == [] and "labor_share" not in record["results"]
    for text in (errors, command("solve", "firm_panel", "-p", "data", path)[1]):
        assert "capital and labor would give a Cobb-Douglas" in text
        assert "wage_bill would give the labor share" in text


@pytest.mark.parametrize("pay", [["wage_bill"], ["wage", "labor"]])
def test_wages_give_the_labor_share(small, solved, pay):
    solution = solved(small[["firm", "year", "value_added", *pay]].assign(capital=np.nan))
    expected = measures.labor_share_decomposition(small).iloc[-1]
    assert solution.results["labor_share"] == pytest.approx(expected["labor_share"])
    assert solution.results["labor_share_change"] == pytest.approx(expected["change"])
    assert solution.estimate is None and solution.warnings == ()


def test_a_useless_column_does_not_cost_the_estimate(small, solved):
    solution = solved(small.assign(sales=0.0))
    assert "no facts" in solution.notes()[0]
    assert estimate(small.assign(sales="secret")).values.equals(solution.estimate.values)


@pytest.mark.parametrize("years", [1, 2])
def test_a_panel_too_short_to_estimate_keeps_its_facts(small, solved, years):
    solution = solved(small[["firm", "year", "sales", "capital", "labor"]].iloc[: 3000 * years])
    assert solution.results["firm_count"] == 3000
    assert ("mean_entry_rate" in solution.results) == (years > 1)
    assert solution.warnings[0].startswith("There is no estimate. The data cannot identify")


@pytest.mark.parametrize(
    ("columns", "pictures"), [([], 2), (["capital", "labor", "wage", "industry"], 5)]
)
def test_a_report_shows_what_the_columns_allow(small, solved, shown, columns, pictures):
    solution = solved(small[["firm", "year", "sales", *columns]])
    show_counterfactual(None, solution)
    figures.show_all(solution)
    text = " ".join(bundle.get("text/plain", "") for bundle in shown)
    assert sum("image/png" in bundle for bundle in shown) == pictures
    assert "Further columns" in text and "Share of the largest 4" in text
    assert ("Output elasticity of labor" in text) == bool(columns)
    assert "cannot be shown" not in text and "baseline" not in text


def test_the_papers_estimator_takes_logs_and_a_wage_bill(small, solved):
    panel = small.drop(columns=["wage", "true_productivity", "true_it_productivity"])
    amounts = panel.select_dtypes(float).columns.drop("instrument")
    solution = solved(panel.assign(**np.log(panel[amounts])), data_logs=True)
    np.testing.assert_allclose(solution.estimate.values, estimate(small).values, atol=1e-6)
    assert solution.warnings == () and "wage_bill over labor" in solution.notes()[0]
    with pytest.raises(DataError, match=r"row \d+: output is .* cannot be a log"):
        solved(panel, data_logs=True)


@pytest.mark.parametrize("specification", ["cobb_douglas", "nonhomothetic"])
def test_it_without_prices_gives_the_papers_cobb_douglas(small, specification):
    panel = small.drop(columns=["wage", "software_price"])
    filled = estimate(panel.assign(wage=1, software_price=1), specification="cobb_douglas")
    assert estimate(panel, specification=specification).values.equals(filled.values)
    with pytest.raises(DataError, match="The CES needs software_price"):
        estimate(panel, specification="ces")


@pytest.mark.parametrize("chosen", ["7,Food, drink", "[Food, drink, 7]", [7, "Food, drink"]])
def test_several_industries_are_pooled(solved, chosen):
    panel = ordinary_panel()
    panel["industry"] = np.array(["Food", "Food, drink", "7"])[panel["firm"] % 3]
    pooled, alone = solved(panel, industry=chosen), solved(panel[panel["industry"] != "Food"])
    assert pooled.results == pytest.approx(alone.results)
    assert set(firm_panel.estimate_by_industry(panel, industry=chosen).index) == {
        "7",
        "Food, drink",
    }


SPAIN = "y=output,k=capital,n=labor,w=wage"


def public_panel(name, columns, logs):
    if not os.environ.get("SCALEBOOK_FIRM_PANELS"):
        pytest.skip("set SCALEBOOK_FIRM_PANELS to a folder of public panels")
    if not (path := Path(os.environ["SCALEBOOK_FIRM_PANELS"], name)).is_file():
        pytest.skip(f"there is no {path}")
    return firm_panel.solve(Parameters(data=path, data_columns=columns, data_logs=logs))


@pytest.mark.parametrize(
    ("name", "columns", "pairs", "returns", "error"),
    [
        ("Snmesp.csv", SPAIN, 5166, 1.099, 0.045),
        ("Snmesp.csv", f"{SPAIN},i=materials", 5166, 1.005, 0.007),
        ("InstInnovation.csv", "company=firm,employment=labor", 5281, 1.075, 0.022),
    ],
)
def test_public_panels_give_the_values_of_a_separate_search(name, columns, pairs, returns, error):
    solution = public_panel(name, columns, logs=name == "Snmesp.csv")
    found = [
        solution.results[x] for x in ("observations", "returns_to_scale", "returns_to_scale_se")
    ]
    assert found == pytest.approx([pairs, returns, error], abs=0.0005)
    assert all(text.startswith(OTHER_ROOTS) for text in solution.warnings)


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("Snmesp.csv", SPAIN),
        ("colombian.csv", "id=firm,RGO=output,L=labor,K=capital,RI=materials"),
        ("chile_prodest.csv", "id=firm,log_y=output,log_k=capital,log_lab1=labor"),
    ],
)
def test_public_panels_in_logs_are_known_as_such(name, columns):
    assert "look like logs" in public_panel(name, columns, logs=False).warnings[0]
    for text in public_panel(name, columns, logs=True).warnings:
        assert text.startswith((OTHER_ROOTS, "Some results are outside"))
