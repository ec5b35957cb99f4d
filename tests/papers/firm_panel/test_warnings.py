"""An estimate that should not be trusted says so."""

import warnings

import numpy as np
import pytest

from scalebook import InputError, ModelWarning, ScalebookError
from scalebook.papers import firm_panel
from scalebook.papers.firm_panel import Parameters, estimate


def test_the_presets_do_not_warn(baseline):
    assert baseline.warnings == firm_panel.solve(firm_panel.PRESETS["turnover"]).warnings == ()


def test_a_j_test_that_rejects_warns_on_every_solve():
    p = Parameters(firms=3000, years=6, output_noise_sd=0.3)
    for _ in range(2):
        with pytest.warns(ModelWarning):
            solution = firm_panel.solve(p)
        assert solution.results["j_p_value"] < 0.01
        assert any("J test rejects" in text for text in solution.warnings)


def test_an_estimate_outside_its_economic_range_warns_once(small, tmp_path):
    backwards = small.assign(capital=small["capital"].median() ** 2 / small["capital"])
    with pytest.warns(ModelWarning, match=r"economic range: capital_elasticity is -0\.0.*below 0"):
        estimate(backwards)
    backwards.to_parquet(tmp_path / "firms.parquet")
    with pytest.warns(ModelWarning):
        solution = firm_panel.solve(Parameters(data=tmp_path / "firms.parquet"))
    assert sum("capital_elasticity is -" in text for text in solution.warnings) == 1


def test_too_many_panels_are_refused():
    with pytest.raises(InputError, match="from 1 to 100,000"):
        firm_panel.monte_carlo(panels=10**12)


def far_draw(seed):
    rng = np.random.default_rng(seed)
    bounds = {
        "true_nonhomotheticity": (0, 3),
        "true_it_substitution": (0, 0.9),
        "true_base_cost_elasticity": (0.81, 3),
        "true_capital_elasticity": (0.01, 0.99),
        "true_software_elasticity": (0.01, 0.99),
        "true_productivity_persistence": (-0.9, 0.98),
        "true_it_productivity_intercept": (-2, 2),
        "adjustment_speed": (0.01, 1),
        "stock_noise_sd": (0, 1),
        "demand_shock_sd": (0, 1),
        "exit_rate": (0, 0.5),
    }
    drawn = {name: rng.uniform(*ends) for name, ends in bounds.items() if rng.random() < 0.4}
    return Parameters(firms=2000, years=6, seed=seed, **drawn)


def test_a_far_draw_finds_the_truth_or_warns_or_is_refused():
    quiet = 0
    for seed in range(20):
        try:
            with warnings.catch_warnings(action="ignore", category=ModelWarning):
                solution = firm_panel.solve(far_draw(seed))
        except ScalebookError as error:
            assert any(cause in str(error) for cause in ("identify", "Try", "must be"))
            continue
        if not solution.warnings:
            quiet += 1
            found, p = solution.estimate, solution.parameters
            for name, error in found.standard_errors[:5].items():
                assert abs(found.values[name] - getattr(p, f"true_{name}")) < 5 * error, seed
            assert max(solution.residuals.values()) < 0.01
    assert quiet >= 5
