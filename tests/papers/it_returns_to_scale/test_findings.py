"""The claims, the refitted entrants, and what the figures draw."""

import math

import numpy as np
import pytest

from scalebook import InputError, ledger
from scalebook.core import Rounding
from scalebook.papers import it_returns_to_scale as it
from scalebook.papers.it_returns_to_scale import exhibits, figures

P = it.Parameters()
REFIT = it.PRESETS["refit_entrants"]


@pytest.fixture(scope="module")
def baseline():
    return it.solve(P)


def test_the_verdicts():
    claims = exhibits.claims()
    assert {claim.key: (claim.verdict, claim.cases_holding) for claim in claims} == {
        "it_intensity": ("holds", 6),
        "labor_share_by_size": ("holds", 6),
        "reallocation": ("holds", 6),
        "concentration": ("in_part", 4),
        "labor_share_reallocation": ("holds", 6),
        "labor_share_within": ("in_part", 4),
        "aggregate_labor_share": ("holds", 6),
        "entry": ("in_part", 5),
    }
    assert {claim.key: claim.departure for claim in claims if claim.departure} == {
        "concentration": "other parameters than Table 7's (A, B, C, refit_entrants)",
        "labor_share_within": "other parameters than Table 7's (A, B, C, refit_entrants)",
    }


def test_a_claim_that_needs_the_rule_for_the_entry_cost_says_so():
    economies = {"baseline": REFIT, "the printed entry cost": P.replace(entry_cost=0.10)}
    claims = {claim.key: claim for claim in exhibits.claims(economies)}
    assert "the paper's rule" in claims["labor_share_within"].departure


def test_where_about_half_is_missed_the_model_explains_more():
    for p in (P, P.replace(entry_cost=0.10)):
        halves = [c for c in exhibits.claims({"": p}) if c.published == "about half"]
        assert min(claim.computed for claim in halves) > 0.5


def test_concentration_is_judged_by_a_mean_that_table_9_passes():
    claim = next(c for c in exhibits.claims({"": REFIT}) if c.key == "concentration")
    # The refitted entrants give nearly Table 9's top shares.
    table_9 = ((64.9 - 59.2) / 8.1 + (78.3 - 75.3) / 6.4) / 2
    assert claim.computed == pytest.approx(table_9, abs=0.02)
    assert claim.verdict == "holds" and f"and {table_9:.0%})" in claim.finding


def test_every_claim_can_fail():
    economies = (
        P.replace(nonhomotheticity=0, it_price_before=1000, it_price_after=370),
        it.PRESETS["C"],
    )
    claims = [claim for p in economies for claim in exhibits.claims({"": p})]
    assert {c.key for c in claims if c.verdict == "fails"} == {c.key for c in claims}


def test_the_slopes_on_size(baseline):
    slopes = exhibits.size_slopes(baseline)
    assert slopes["log_it_intensity"] == pytest.approx(0.362, abs=5e-4)
    assert slopes["labor_share"] == pytest.approx(-0.0014, abs=5e-5)
    firms = baseline.before.firms
    returns = 1 / (P.base_cost_elasticity + P.nonhomotheticity * firms.it_share)
    fitted = np.polyfit(np.log(firms.sales), returns, 1, w=np.sqrt(firms.weight))
    assert slopes["returns_to_scale"] == pytest.approx(fitted[0])


def test_the_giants_are_newborn(baseline):
    shares = exhibits.newborn_shares(baseline.before)
    assert list(shares) == pytest.approx([0.0009, 0.22, 0.73], rel=0.03)
    among_giants = exhibits.newborn_shares(baseline.before, 7)
    assert among_giants["Share of sales"] == pytest.approx(0.90, abs=0.005)
    with pytest.raises(InputError, match="No active firm"):
        exhibits.newborn_shares(baseline.before, 100)


def test_the_entrants_shares_are_those_of_an_independent_solver(baseline):
    names = [f"entrant_{x}_share_{when}" for when in ("before", "after") for x in ("sales", "it")]
    expected = [0.2226, 0.7345, 0.3442, 0.8446]
    assert [baseline.results[name] for name in names] == pytest.approx(expected, abs=5e-5)


def test_the_three_measures_of_entry():
    finding = exhibits.claims({"": P})[-1].finding
    assert [word.strip(",.") for word in finding.split() if "%" in word] == ["+19%", "−4%", "+4%"]


def test_two_cells_from_before_the_fall_give_the_refitted_entrants():
    fit = it.calibrate(
        {"cost_elasticity_before": 0.9645, "top1_share_before": 0.592},
        free=["entrant_productivity_min", "entrant_it_productivity_variance"],
    )
    assert fit.parameters.to_dict() == pytest.approx(REFIT.to_dict(), rel=5e-4)
    assert it.solve(REFIT).results["firm_mass_before"] == pytest.approx(0.08, rel=1e-5)


@pytest.mark.parametrize(("preset", "matched"), [("baseline", 0), ("refit_entrants", 7)])
def test_later_cells_to_the_printed_digits(preset, matched):
    cells = exhibits.solution_cells(it.solve(it.PRESETS[preset]))
    table = ledger.check("it_returns_to_scale", cells, exhibit="Table 9")
    later = [entry.verdict for entry in table if not entry.cell.endswith("before")]
    assert (later.count("matches"), len(later)) == (matched, 12)


def test_the_refitted_entrants_against_independent_values():
    expected = {
        "it_share_before": 0.03720,
        "cost_elasticity_within": -0.00796,
        "cost_elasticity_reallocation": 0.00749,
        "cost_weighted_labor_share_within": 0.02062,
        "cost_weighted_labor_share_reallocation": -0.01953,
        "top1_share_after": 0.64936,
        "output_after": 83.235,
        "firm_mass_after": 0.07418,
    }
    results = it.solve(REFIT).results
    assert {name: results[name] for name in expected} == pytest.approx(expected, rel=7e-4)


def test_rounding_holds_the_inputs_that_table_5_prints():
    drawn = Rounding(0).parameters(P)
    for name in ("nonhomotheticity", "base_cost_elasticity", "productivity_persistence"):
        assert getattr(drawn, name) == getattr(P, name)
    assert drawn.exit_rate != P.exit_rate


def test_lemma_6_and_the_output_elasticity_of_other_inputs():
    output, price, step = 50.0, 0.3, 1e-6
    epsilon, sigma = P.nonhomotheticity, P.it_substitution
    share, elasticity = it.it_cost_share(P, output, price), it.cost_elasticity(P, output, price)
    outputs = output * np.exp([0, step])
    marginal = it.cost_elasticity(P, outputs, price) * it.cost(P, outputs, price) / outputs
    lemma = elasticity - 1 + (1 - sigma) * epsilon**2 * share * (1 - share) / elasticity
    assert math.log(marginal[1] / marginal[0]) / step == pytest.approx(lemma, rel=1e-4)
    # Equation (1), solved for the non-IT input at a fixed IT input.
    power, gamma = 1 - 1 / sigma, P.base_cost_elasticity
    it_term = (it.input_demands(P, output, price)[1] / outputs ** (gamma + epsilon)) ** power
    needed = outputs**gamma * (1 - it_term) ** (1 / power)
    assert it_term[0] == pytest.approx(share)
    slope = step / math.log(needed[1] / needed[0])
    assert slope == pytest.approx((1 - share) / elasticity, rel=1e-4)


def test_the_technology_figure_plots_the_reciprocal_of_the_cost_elasticity():
    left, right = figures.technology(P).axes
    for shares, returns in zip(left.lines, right.lines[:2], strict=True):
        elasticity = P.base_cost_elasticity + P.nonhomotheticity * shares.get_ydata()
        np.testing.assert_allclose(returns.get_ydata() * elasticity, 1)
    output, share = left.lines[0].get_xydata()[0]
    odds = (P.it_price_before / math.exp(P.entrant_it_productivity_mean)) ** (1 - P.it_substitution)
    assert (output, share) == pytest.approx((1, odds / (1 + odds)))


def test_the_industry_figure_plots_90_percent_intervals():
    segments = figures.industry_estimates().axes[0].collections[0].get_segments()
    # Wholesale and retail trade: 0.043, with a standard error of 0.017.
    assert segments[0][:, 0] == pytest.approx([0.0150, 0.0710], abs=1e-4)


def test_the_entry_figure_marks_both_equilibria(baseline):
    marks = [line.get_xydata()[0] for line in figures.entry(baseline).axes[1].lines[1:3]]
    printed = it.solve(P.replace(entry_cost=0.10))
    for mark, solution in zip(marks, (baseline, printed), strict=True):
        expected = solution.before.log_demand, solution.results["firm_mass_before"]
        assert mark == pytest.approx(expected, rel=2e-3)


def test_the_price_figure_indexes_output_to_the_first_price(baseline):
    table = exhibits.price_range(P, [P.it_price_after, P.it_price_before])
    output, top = (
        axes.lines[0].get_ydata() for axes in figures.price_range({"Ours": table}, P).axes[:2]
    )
    growth = baseline.results["output_after"] / baseline.results["output_before"]
    assert list(output) == pytest.approx([100 * growth, 100])
    assert top[0] == pytest.approx(100 * baseline.results["top1_share_after"])
