"""Estimates against those of a separate implementation, and against the paper."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2

from scalebook import ModelWarning
from scalebook._paths import root
from scalebook.core import EXACT
from scalebook.papers import embodied_change as ec
from scalebook.papers.embodied_change import exhibits, figures
from scalebook.papers.embodied_change._published import (
    CASES,
    REESTIMATED,
    arithmetic_cells,
    printed_entries,
    printed_value,
)

REFERENCE = pd.read_csv(Path(__file__).with_name("reference_estimates.csv"), index_col=[0, 1, 2])
approx = pytest.approx


@pytest.mark.parametrize("case", CASES)
def test_the_18_fits(cases, case):
    results, expected = cases[case].results, REFERENCE.loc[case]
    for name in [*REFERENCE.columns[:5], "tfp_jump"]:
        assert results[name] == approx(expected[name], abs=0.002)
    for side in ("before", "after"):
        percent = 100 * results[f"tfp_growth_{side}"]
        assert percent == approx(expected[f"growth_{side}_percent"], abs=0.02)


def test_the_default_fit_in_full():
    solution = ec.solve()
    expected = {
        "returns_to_scale": 1.1038,
        "returns_to_scale_se": 0.0207,
        "log_tfp_level": 5.1865,
        "log_tfp_jump": 0.1296,
        "j_degrees_of_freedom": 14,
    }
    assert {name: solution.results[name] for name in expected} == approx(expected, abs=1e-4)
    assert solution._fit.first_stage[2] == approx(1.1162, abs=1e-4)
    assert solution.results["j_statistic"] == approx(9.690, abs=1e-3)
    assert solution.results["no_flow_p_value"] == approx(0.506, abs=1e-3)
    shares = [solution.results[f"growth_share_{s}"] for s in ("revolution", "deepening", "scale")]
    assert shares == approx([0.39, 0.33, 0.28], abs=0.005)
    path = solution.simulated()
    assert list(path.loc[[1953, 1972, 1995], "net_worth"]) == approx([3024, 4421, 13977], abs=1)
    assert path.loc[1972, "return"] == approx(-0.187, abs=1e-3)


@pytest.mark.parametrize(
    ("specification", "errors"),
    [
        ("punctuated", [0.15, 0.21, 0.12]),
        ("flow", [0.17, 0.26, 0.15]),
        ("combined", [0.15, 0.21, 0.12]),
    ],
)
def test_the_error_of_the_simulations(cases, specification, errors):
    found = [exhibits.simulation_error(cases[specification, 2, y]) for y in (1972, 1973, 1974)]
    assert found == approx(errors, abs=0.005)


def test_wald_tests_leave_out_coefficients_on_a_bound(cases):
    fits = [cases["combined", 2, year] for year in (1972, 1973, 1974)]
    assert [s.results["no_flow_p_value"] for s in fits] == approx([0.70, 0.86, 0.04], abs=0.005)
    assert all(s.results["no_jump_p_value"] < 0.001 for s in fits)
    assert fits[0].on_bound == ("tfp_growth_before",)
    assert fits[0].results["j_degrees_of_freedom"] == 13
    assert fits[0].results["tfp_growth_before_se"] > 0


@pytest.mark.parametrize(
    ("changes", "recipe", "expected"),
    [
        *[({"hac_lags": n}, {}, x) for n, x in {0: 1.131, 1: 1.119, 4: 1.114, 8: 1.117}.items()],
        ({"revolution_interval": 50}, {}, 1.100),
        ({"last_year": 1996}, {}, 1.103),
        ({"last_year": 2001}, {}, 1.071),
        ({}, {"non_equity": 0.6}, 1.116),
        ({}, {"housing": 0}, 1.125),
        ({}, {"debt_weight": 0.3}, 1.134),
        ({}, {"depreciation_scale": 1}, 1.138),
        ({}, {"splice_equity": False}, 1.072),
        ({}, {"hours": "penn"}, 1.148),
        ({}, {"hours": "business"}, 1.182),
        ({}, {"quality_power": 0.72}, 1.170),
        ({"specification": "flow"}, {"paper_price_means": False}, 1.216),
    ],
)
def test_sensitivity(changes, recipe, expected):
    solution = ec.solve(
        ec.Parameters(revolution_year=1973, **changes), table=ec.stand_ins(**recipe)
    )
    assert solution.results["returns_to_scale"] == approx(expected, abs=0.002)


def test_the_sensitivity_table_moves_every_series():
    table = exhibits.sensitivity()
    moved = (table.iloc[1:] - table.iloc[0]).abs().max(axis=1).groupby("Series").max()
    assert len(moved) == len(ec.stand_ins().columns) and (moved > 1e-4).all()


def test_the_shipped_file_is_the_recipes(table):
    shipped = pd.read_csv(root() / "data" / "us_annual.csv", index_col="year")
    pd.testing.assert_frame_equal(shipped, table, rtol=1e-6)
    assert list(shipped.index) == list(range(1952, 2003))
    in_1974 = [5184.3, 3924.6, 572.32, 335.06, 0.7060, 0.0954, -0.2879, 1.3333, 1.6152, 0.0204]
    assert list(shipped.loc[1974]) == approx(in_1974, rel=2e-5, abs=5e-5)
    assert shipped.loc[1953:1971, "investment_price_change"].mean() == approx(-0.0239)
    assert shipped.loc[1975:1983, "investment_price_change"].mean() == approx(-0.0176)


def test_the_preferred_models_lie_near_the_papers(cases):
    rows = exhibits.distances(cases)
    preferred = rows.query("labor_series == 2 and specification != 'combined'")
    assert (len(rows), len(preferred)) == (109, 36)
    assert preferred["distance"].abs().max() < 1.5


def test_every_decomposition_follows_from_table_1():
    shares = {key: x for key, x in arithmetic_cells(EXACT).items() if key[1].endswith(" share")}
    assert len(shares) == 60
    assert shares == approx({k: printed_entries()[k].published_value for k in shares}, abs=0.012)


def test_the_published_j_statistics_lie_under_the_ceiling(cases):
    for case, solution in cases.items():
        freedom = {"flow": 15, "punctuated": 14, "combined": 13}[case[0]]
        statistic = chi2.isf(
            printed_value("Table 1", REESTIMATED, case, "J p-value", EXACT), freedom
        )
        assert 8 < statistic < solution.results["j_ceiling"]


def test_tables_put_our_row_under_the_papers(cases):
    first, third = exhibits.estimates(cases, "combined"), exhibits.implications(cases, "punctuated")
    assert first["Labor 2", 1972]["Returns to scale, γ", "Paper"] == "1.03"
    assert list(first.loc["Growth before, g₀"]["Labor 2", 1972]) == [
        "0.0036",
        "0.0000",
        "(0.0015)",
        "",
    ]
    assert list(third.loc["TFP jump"]["Labor 2", 1972]) == ["1.18", "1.14"]


def test_every_model_fits_every_revolution_year():
    years = range(1965, 1986)
    fits = {name: exhibits.revolution_years(p, years) for name, p in ec.PRESETS.items()}
    assert all(list(by_year) == list(years) for by_year in fits.values())
    last_prices = [fits["flow"][year].parameters.last_price_year for year in (1972, 1983, 1985)]
    assert last_prices == [1983, 1983, 1985]
    drawn = figures.revolution_years(fits).axes[0].lines[0].get_ydata()
    assert drawn[7] == approx(1.1038, abs=1e-4) and np.isfinite(drawn).all()


def test_a_path_that_runs_out_backward_says_so(table):
    table.loc[1971, "net_worth"] /= 8
    solution = ec.solve(table=table)
    with pytest.warns(ModelWarning, match="the path begins in 19"):
        path = solution.simulated()
    assert path.loc[1953].isna().all() and path.loc[1971:].notna().all().all()
