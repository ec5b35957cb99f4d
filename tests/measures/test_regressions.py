import logging

import numpy as np
import pandas as pd
import pytest

from scalebook import DataError, InputError, measures


def with_dummies(outcome, regressors, effects, cluster):
    """Least squares with every dummy written out: slopes, and unadjusted clustered errors."""
    dummies = [pd.get_dummies(effect).to_numpy(float) for effect in effects]
    design = np.column_stack([*regressors, *dummies])
    inverse = np.linalg.pinv(design, rcond=1e-10)
    coefficients = inverse @ outcome.to_numpy()
    scores = pd.DataFrame(inverse.T * (outcome.to_numpy() - design @ coefficients)[:, None])
    errors = np.linalg.norm(scores.groupby(cluster.to_numpy()).sum(), axis=0)
    return coefficients[: len(regressors)], errors[: len(regressors)]


@pytest.fixture
def panel(ragged):
    panel = ragged(0, firms=300)
    noise = np.random.default_rng(0).normal(size=len(panel))
    panel["IT per worker"] = 0.3 * np.log(panel["sales"]) + panel["region"] + noise
    return panel.assign(cell=panel["industry"] + panel["year"].astype(str))


def test_a_slope_agrees_with_a_dummy_variable_regression(panel):
    ours = measures.size_slope(panel, "IT per worker", effects=[("industry", "year"), "region"])
    effects = [panel["cell"], panel["region"]]
    slope, error = with_dummies(
        panel["IT per worker"], [np.log(panel["sales"])], effects, panel["firm"]
    )
    assert ours["estimate"] == pytest.approx(slope[0], rel=1e-7)
    # pyfixest scales the error up for the degrees of freedom.
    assert 1 < ours["standard_error"] / error[0] < 1.03


def test_firm_effects_agree_with_a_dummy_variable_regression(panel):
    ours = measures.size_slope(panel, "IT per worker", effects=["firm", ("industry", "year")])
    effects = [panel["firm"], panel["cell"]]
    slope, _ = with_dummies(
        panel["IT per worker"], [np.log(panel["sales"])], effects, panel["firm"]
    )
    assert ours["estimate"] == pytest.approx(slope[0], rel=1e-6)


def test_size_classes_agree_with_a_dummy_variable_regression(panel):
    ours = measures.size_profile(panel, "IT per worker", edges=[1e-9, 5, 50])
    classes = [panel["labor"].between(5, 50, "left"), panel["labor"] >= 50]
    slopes, _ = with_dummies(panel["IT per worker"], classes, [panel["cell"]], panel["firm"])
    assert list(ours.index) == ["1e-09–5", "5–50", "50+"]
    assert list(ours["estimate"]) == pytest.approx([0, *slopes], rel=1e-7)
    assert ours["observations"].sum() == len(panel)


def test_labor_share_on_concentration_agrees_too(panel):
    ours = measures.labor_share_on_concentration(panel, horizon=2, fractions=[], counts=[4])
    cells = panel.groupby(["industry", "year"])
    levels = pd.DataFrame(
        {
            "share": cells["wage_bill"].sum() / cells["value_added"].sum(),
            "top": cells["sales"].agg(measures.top_share, count=4),
        }
    )
    changes = (levels - levels.rename(lambda year: year + 2, level="year")).dropna().reset_index()
    slope, _ = with_dummies(
        changes["share"], [changes["top"]], [changes["year"]], changes["industry"]
    )
    assert ours.loc["top_4_firms", "estimate"] == pytest.approx(slope[0], rel=1e-7)
    assert ours.loc["top_4_firms", "observations"] == len(changes) == 12


def test_units_do_not_matter(panel):
    options = {"log_size": False, "effects": [], "cluster": None}
    tiny = measures.size_slope(
        panel.assign(labor=panel["labor"] / 1e12), "sales", "labor", **options
    )
    assert tiny["estimate"] / 1e12 == pytest.approx(
        np.polyfit(panel["labor"], panel["sales"], 1)[0]
    )


def test_what_cannot_be_estimated_is_an_error(panel):
    with pytest.raises(DataError, match="too little variation is left in sales"):
        measures.size_slope(panel.assign(sales=panel["year"]), "IT per worker")
    with pytest.raises(DataError, match="too little variation"):
        measures.size_slope(panel, "IT per worker", effects=[("firm", "year")])
    with pytest.raises(DataError, match="in one class"):
        measures.size_profile(panel, "IT per worker", edges=[1e12])
    with pytest.raises(InputError, match="rising order"):
        measures.size_profile(panel, "IT per worker", edges=[10, 5])
    with pytest.raises(DataError, match="lie 20 apart"):
        measures.labor_share_on_concentration(panel, horizon=20)


def test_logging_is_left_as_it_was(panel):
    measures.size_slope(panel, "IT per worker")
    assert logging.getLogger().level == logging.WARNING
