import math
import warnings

import numpy as np
import pytest

from scalebook import InputError, ModelWarning, NoEquilibriumError
from scalebook.analysis import compare, sensitivity, shapley
from scalebook.analysis._sensitivity import _slopes
from scalebook.display import show_table
from scalebook.papers import quantity_bias as qb

pytestmark = pytest.mark.filterwarnings("error::scalebook.ModelWarning")
OUTPUT = 2**0.3 * 3**0.7


def test_compare(toy, shown):
    table = compare(toy.solve(toy.Parameters()), toy.solve(toy.Parameters(gain=2, shift=1e-13)))
    assert list(table.loc["output_change"]) == pytest.approx(
        ["Output, change", "goods", OUTPUT / 2, OUTPUT, OUTPUT / 2]
    )
    assert table.loc["output_before", "change"] == 0
    show_table(table)
    assert "Output, after (goods)|" in shown[0]["text/plain"] and "_" not in shown[0]["text/plain"]
    with pytest.raises(InputError, match="two solutions"):
        compare(toy.Parameters(), toy.Parameters())
    with pytest.raises(InputError, match="different models"):
        compare(toy.solve(toy.Parameters()), qb.solve())


def test_shapley_shares_an_interaction_equally(toy):
    table = shapley(toy.Parameters(), toy.Parameters(gain=2.5, tax=0.5))
    expected = {"tax": -0.5 * 2.0 * OUTPUT, "gain": 1.0 * 0.75 * OUTPUT}
    assert table.loc["output_after"].to_dict() == pytest.approx(expected)
    assert shapley(toy.Parameters(), toy.Parameters()).shape == (4, 0)


def test_groups_add_up_to_the_whole_change():
    before, after = qb.PRESETS["2005"], qb.PRESETS["2015"]
    table = shapley(before, after, {"Spans": "span_of_control", "Blue": ["productivity.blue"]})
    whole = compare(qb.solve(before), qb.solve(after))["change"]
    assert list(table) == ["Spans", "Blue", "other"]
    assert table.sum(axis=1).to_dict() == pytest.approx(whole.to_dict())


def test_shapley_names_what_stops_it(toy):
    with pytest.raises(InputError, match="two groups"):
        shapley(toy.Parameters(), toy.Parameters(gain=2), {"a": "inputs", "b": "inputs.town"})
    with pytest.raises(NoEquilibriumError, match=r"only inputs\.farm changed"):
        shapley(toy.Parameters(), toy.Parameters(inputs=[20, 3], gain=2))
    with pytest.warns(ModelWarning, match="2 of the 4 economies"):
        shapley(toy.Parameters(), toy.Parameters(shift=100, gain=2))


def test_shapley_refuses_one_economy_listed_in_two_orders(toy):
    reordered = toy.Parameters(sectors=["town", "farm"], inputs=[3, 2])
    with pytest.raises(InputError, match=r"inputs\.farm in different places"):
        shapley(toy.Parameters(), reordered)
    with pytest.raises(InputError, match="different models"):
        shapley(toy.Parameters(), qb.Parameters())


def test_elasticities(toy):
    table = sensitivity(toy.Parameters())
    expected = {"inputs.farm": 0.3, "inputs.town": 0.7, "weight": 0.3 * math.log(2 / 3), "gain": 3}
    assert table.loc["output_change"].to_dict() == pytest.approx(expected)
    at_the_edge = sensitivity(toy.Parameters(inputs=[10, 3]), "inputs.farm")
    assert at_the_edge.loc["output_before", "inputs.farm"] == pytest.approx(0.3, rel=1e-3)
    assert sensitivity(toy.Parameters(gain=1), "weight").loc["output_change"].isna().all()


@pytest.mark.parametrize("name", ["years", "sectors", "tax"])
def test_what_has_no_elasticity_is_refused_by_name(toy, name):
    with pytest.raises(InputError, match=name):
        sensitivity(toy.Parameters(), name)


def test_a_rough_model_warns_until_it_declares_its_step(toy, monkeypatch):
    def stairs(farm, *_):
        return math.floor(farm * 1500 + 0.45) / 1500

    monkeypatch.setitem(toy.namespace, "produce", stairs)
    with pytest.warns(ModelWarning, match=r"may be noise: inputs.farm \(output_before"):
        sensitivity(toy.Parameters(), "inputs.farm")
    monkeypatch.setattr(toy.Solution, "ROUGH_STEP", 0.05)
    table = sensitivity(toy.Parameters(), "inputs.farm")
    assert table.loc["output_before", "inputs.farm"] == pytest.approx(1, abs=0.01)


def test_a_jump_beside_one_step_is_averaged_out_or_named(toy, monkeypatch):
    monkeypatch.setattr(toy.Solution, "ROUGH_STEP", 0.05)
    start = toy.Parameters().inputs[0]

    def elasticity(jump):
        def produce(farm, *_):
            return farm * (1 + jump * math.isclose(farm, 1.05 * start))

        monkeypatch.setitem(toy.namespace, "produce", produce)
        return sensitivity(toy.Parameters(), "inputs.farm").loc["output_before", "inputs.farm"]

    # A difference across one step would be off by 0.21.
    with warnings.catch_warnings(action="error"):
        assert elasticity(0.02) == pytest.approx(1, abs=0.03)
    with pytest.warns(ModelWarning, match=r"may be noise: inputs.farm \(output_before"):
        elasticity(0.2)


@pytest.mark.parametrize(("points", "degree"), [((0, -2, -1, 1, 2), 2), ((0, 1, 2), 1)])
def test_slopes_and_their_errors_are_those_of_least_squares(points, degree):
    x, y = np.array(points), np.random.default_rng(0).normal(size=(len(points), 3))
    coefficients, covariance = np.polyfit(x, y, degree, cov=True)
    slopes, errors = _slopes(x, y)
    assert slopes == pytest.approx(coefficients[-2])
    assert errors**2 == pytest.approx(covariance[-2, -2])


def test_a_subclass_uses_its_parent_s_solve():
    class Mine(qb.Parameters):
        firm_spread: float = 0.7

    assert sensitivity(Mine(), "firm_spread").loc["size_p99", "firm_spread"] > 0
    change = compare(qb.solve(), qb.solve(Mine())).loc["size_p99", "change"]
    assert shapley(qb.Parameters(), Mine()).loc["size_p99", "firm_spread"] == pytest.approx(change)
