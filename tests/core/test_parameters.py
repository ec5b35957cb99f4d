import pickle
from pathlib import Path
from typing import Literal

import numpy as np
import pytest

from scalebook import ParameterError, SolveError
from scalebook.core import CHOSEN, BaseParameters, BaseSolution, Rounding, parameter, printed


class Toy(BaseParameters):
    death_rate: float = parameter(0.04, "δ", "Deaths", printed("Table 1", 2), above=0, below=1)
    demand_elasticity: float = parameter(5.0, "λ", "Demand", CHOSEN, above=1)
    shock_persistence: float = parameter(0.9, "ρ_φ", "Persistence", CHOSEN)
    seed: int = parameter(1, "", "Seed", CHOSEN, at_least=0)
    series: Literal[1, 2] = parameter(2, "", "Series", CHOSEN)
    country: str = parameter("US", "", "Country", CHOSEN)
    taxed: bool = parameter(False, "", "Taxed", CHOSEN)
    cap: float | None = parameter(None, "", "Cap", CHOSEN, above=0)
    data: str | None = parameter(None, "", "Data", CHOSEN, is_path=True)
    jobs: tuple[str, ...] = parameter(("blue", "white"), "", "Jobs", CHOSEN)
    span: tuple[float, ...] = parameter(
        (0.3, 0.2), "α", "Span", printed("Table 1", 1), above=0, over="jobs"
    )
    moves: tuple[tuple[float, ...], ...] | None = parameter(
        ((1.0, 0.0), (0.0, 1.0)), "", "Moves", CHOSEN, over=("jobs", "jobs")
    )


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("death_rate", "1e-3", 0.001),
        ("death_rate", " .5 ", 0.5),
        ("death_rate", np.float32(0.5), 0.5),
        ("demand_elasticity", 3, 3.0),
        ("shock_persistence", "−0.5", -0.5),
        ("seed", "010", 10),
        ("seed", 3.0, 3),
        ("seed", np.int64(3), 3),
        ("seed", "12345678901234567891", 12345678901234567891),
        ("series", "1", 1),
        ("series", 1.0, 1),
        ("country", "NO", "NO"),
        ("taxed", "false", False),
        ("taxed", np.True_, True),
        ("cap", "none", None),
        ("cap", "2", 2.0),
        ("data", Path("a b.csv"), "a b.csv"),
        ("span", "[1, 2e-1]", (1.0, 0.2)),
        ("span", "1,2", (1.0, 2.0)),
        ("span", np.array([1, 2]), (1.0, 2.0)),
        ("span", {"white": "0.5"}, (0.3, 0.5)),
    ],
)
def test_values_become_their_declared_type(name, given, expected):
    value = getattr(Toy(**{name: given}), name)
    assert value == expected and type(value) is type(expected)


@pytest.mark.parametrize(
    "value",
    [
        0,
        1,
        -0.1,
        np.nan,
        np.inf,
        "nan",
        "inf",
        "5%",
        "1/3",
        "0,5",
        "1_0",
        True,
        None,
        [0.5],
        10**400,
    ],
    ids=lambda value: repr(value)[:8],
)
def test_a_bad_value_gets_the_valid_range(value):
    with pytest.raises(
        ParameterError, match="death_rate must be a finite number above 0 and below 1"
    ):
        Toy(death_rate=value)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"deth_rate": 0.1}, "Did you mean death_rate"),
        ({"δ": 0.1}, r"death_rate \(δ\)"),
        ({"lambda": 3}, "demand_elasticity"),
        ({"rho_ϕ": 3}, "shock_persistence"),
        ({"rho": 3}, "shock_persistence"),
        ({"self": 3}, "Unknown parameter"),
        ({"zzz": 3}, "The valid names are: death_rate"),
        ({"seed": 1.5}, "whole number"),
        ({"series": 3}, "one of 1, 2"),
        ({"country": "two\nlines"}, "one line"),
        ({"span": [0.1]}, "equal length"),
        ({"moves": [[1, 0], [1]]}, "equal length"),
        ({"jobs": ["a", "a"]}, "no name twice"),
        ({"span.bleu": 0.1}, "Did you mean blue"),
        ({"span.blue": -1}, "above 0"),
        ({"span.blue.x": 1}, "no element 'x'"),
        ({"seed.blue": 1}, "no elements"),
    ],
)
def test_errors_name_the_cause(values, message):
    with pytest.raises(ParameterError, match=message):
        Toy().replace(**values)


def test_every_problem_is_reported_at_once():
    with pytest.raises(ParameterError) as error:
        Toy(death_rate=2, seed=-1, contry="FR")
    assert len(str(error.value).splitlines()) == 3


def test_elements_are_set_by_labels_given_in_the_same_call():
    changes = {"span.St. Ives": 9, "jobs": ["St", "St. Ives"], "moves.St. Ives.St": 5}
    toy = Toy().replace(**changes)
    assert (toy.span, toy.moves) == ((0.3, 9.0), ((1.0, 0.0), (5.0, 1.0)))
    assert toy.flat()["moves.St. Ives.St"] == 5


def test_parameters_are_frozen_and_every_copy_is_validated():
    with pytest.raises(ValueError, match="frozen"):
        Toy().death_rate = 0.5
    with pytest.raises(ParameterError):
        Toy().model_copy(update={"death_rate": 5})
    assert {Toy(), Toy().replace()} == {Toy()}


def test_a_parameter_error_survives_pickling():
    assert str(pickle.loads(pickle.dumps(ParameterError("why")))) == "why"


def test_rounding_draws_stay_within_the_printed_digits():
    draws = [Rounding(seed).parameters(Toy()) for seed in range(50)]
    assert {round(toy.death_rate, 2) for toy in draws} == {0.04}
    assert np.ptp([toy.death_rate for toy in draws]) > 0.008
    assert {round(toy.span[1], 1) for toy in draws} == {0.2}
    assert {toy.demand_elasticity for toy in draws} == {5.0}
    assert Rounding(3).parameters(Toy()) == draws[3]


def test_no_result_is_nan_in_silence():
    with pytest.raises(SolveError, match="No finite value for wage"):
        BaseSolution(parameters=Toy(), results={"wage": np.nan}, residuals={})
