"""The shared verbs on a model that is rough."""

import numpy as np
import pytest

from scalebook import analysis
from scalebook.papers import intangibles

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(grid is too coarse|came with a warning|depend on the step)"
)


def test_every_result_has_its_own_label_a_unit_and_a_meaning(solved):
    described = [solved.describe(name) for name in solved.results]
    assert all(result.unit and result.meaning and result.low == 0 for result in described)
    assert len({result.label for result in described}) == len(described)


def test_elasticities_agree_with_a_line_through_other_economies():
    p = intangibles.PRESETS["recalibrated"].replace(
        intangible_nodes=16,
        net_worth_nodes=24,
        productivity_nodes=6,
        intangible_productivity_gain=1,
    )
    found = analysis.sensitivity(p, "collateral_multiple", progress=False)["collateral_multiple"]
    values = p.collateral_multiple * np.array([0.93, 0.97, 1.03, 1.07])
    economies = [intangibles.steady_state(p.replace(collateral_multiple=x)) for x in values]
    for name in ("entry_rate", "wage", "debt_to_value_added"):
        slope, _ = np.polyfit(np.log(values), np.log([one.moments[name] for one in economies]), 1)
        assert found[f"{name}_before"] == pytest.approx(slope, rel=0.15), name


def test_calibrate_recovers_a_parameter(small, solved):
    targets = {"intangible_share_after": solved.results["intangible_share_after"]}
    start = small.replace(intangible_weight=0.2)
    fit = analysis.calibrate(start, targets, "intangible_weight", progress=False)
    assert fit.converged
    assert fit.parameters.intangible_weight == pytest.approx(small.intangible_weight, rel=0.01)


def test_shapley_splits_the_change_that_compare_shows(small, solved):
    other = small.replace(tax_credit=0.1, collateral_multiple=4)
    change = analysis.compare(solved, intangibles.solve(other))["change"]
    parts = analysis.shapley(small, other, progress=False)
    assert parts.sum(axis=1).to_dict() == pytest.approx(change.to_dict(), abs=1e-8)
    assert parts.loc["wage_before", "tax_credit"] == 0 != parts.loc["wage_after", "tax_credit"]
