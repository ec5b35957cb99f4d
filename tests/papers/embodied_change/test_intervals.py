"""The coverage of the usual interval and of the bootstrap's."""

import numpy as np
import pytest

from scalebook import InputError
from scalebook.papers import embodied_change as ec

approx = pytest.approx


@pytest.mark.parametrize(
    ("errors", "spread", "coverage"), [("independent", 0.046, 0.51), ("persistent", 0.083, 0.18)]
)
def test_the_estimator_is_centered_but_its_interval_is_too_short(errors, spread, coverage):
    samples = ec.monte_carlo(errors, 500, draws=0)
    assert samples["returns_to_scale"].mean() == approx(1.1, abs=0.02)
    assert samples["log_tfp_jump"].mean() == approx(0.14, abs=0.02)
    assert samples["returns_to_scale"].std() == approx(spread, rel=0.15)
    assert samples["asymptotic_covers"].mean() == approx(coverage, abs=0.06)
    assert not samples["j_rejects"].any()


@pytest.mark.parametrize("errors", ["independent", "persistent"])
def test_the_bootstrap_covers_without_being_vacuous(errors):
    samples = ec.monte_carlo(errors, 60, draws=39, returns_to_scale=1.3)
    assert samples["bootstrap_covers"].mean() > 0.85
    ideal = 2 * 1.96 * samples["returns_to_scale"].std()
    assert samples["bootstrap_width"].median() < 1.6 * ideal


def test_the_interval_is_a_quantile_of_the_distances():
    result = ec.Bootstrap(1.0, 1 + 0.01 * np.arange(1, 20) * (-1) ** np.arange(19), np.zeros(6), 0)
    assert result.interval() == approx((0.81, 1.19))
    assert result.interval(0.5) == approx((0.9, 1.1))


@pytest.mark.parametrize("specification", ec.PRESETS)
def test_solve_reports_the_same_interval_as_bootstrap(specification):
    solution = ec.solve(ec.Parameters(specification=specification, bootstrap_draws=99))
    result, r = ec.bootstrap(solution, 99), solution.results
    assert result.interval() == (r["returns_to_scale_low"], r["returns_to_scale_high"])
    assert result.interval() != ec.bootstrap(solution, 99, seed=1).interval()
    assert result.standard_error > 2 * r["returns_to_scale_se"]
    assert len(result.draws) + result.failures == 99


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ec.bootstrap(ec.solve(), 5), "at least 19 draws"),
        (lambda: ec.bootstrap(ec.solve(), 19).interval(95), "level"),
        (lambda: ec.monte_carlo("persistant"), "persistent"),
        (lambda: ec.monte_carlo(samples=0), "samples"),
        (lambda: ec.monte_carlo(returns_to_scale=0.9), "returns_to_scale"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(InputError, match=message):
        call()
