"""Parameter files."""

import json
import random

import pytest

from scalebook import DataError, InputError, ModelWarning
from scalebook.batch import resolve_parameters
from scalebook.batch._options import from_flags, layered

IT = "it_returns_to_scale"
OLD = {"chapter": IT, "version": "0.1.0", "parameters": {"entry_cost": 3}, "results": {"x": 1}}
NEW = OLD | {"warnings": ["Doubt this."], "provenance": {"versions": {"numpy": "2.0"}}}


@pytest.mark.parametrize("record", [OLD, NEW])
def test_a_stored_record_is_a_parameter_file(tmp_path, record):
    path = tmp_path / "results.json"
    path.write_text(json.dumps(record), encoding="utf-8")
    assert resolve_parameters(IT, file=path) == resolve_parameters(IT, values={"entry_cost": 3})
    path.write_text(json.dumps(record | {"fixed_cost": 1}), encoding="utf-8")
    with pytest.raises(DataError, match="move fixed_cost under"):
        resolve_parameters(IT, file=path)


def test_an_empty_file_gives_the_defaults_with_a_warning(tmp_path):
    (tmp_path / "fit.json").touch()
    with pytest.warns(ModelWarning, match=r"^fit\.json sets no parameter"):
        assert resolve_parameters(IT, file=tmp_path / "fit.json") == resolve_parameters(IT)


def test_a_year_s_preset_may_be_written_as_a_float():
    presets = [resolve_parameters("quantity_bias", name) for name in ("2015.0", "2015", "2005")]
    assert presets[0] == presets[1] != presets[2]


@pytest.mark.parametrize(
    ("second", "renames"),
    [
        ("emp=labor", ("id=firm", "y=output", "emp=labor")),
        ("[va=output]", ("id=firm", "va=output")),
    ],
)
def test_repeated_renamings_add_up(second, renames):
    values = from_flags([("data_columns", "id=firm,y=output"), ("data_columns", second)])
    assert resolve_parameters("quantity_bias", values=values).data_columns == renames


VAST = f"[&s {'x' * 5000}, &a [{'*s, ' * 100}], [{'*a, ' * 100}]]"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"entry_cost: {VAST}", "is too large"),
        (f"parameters: {{}}\nchapter: {VAST}", "holds parameters of"),
        (json.dumps({"x" * 5000: dict.fromkeys(range(900), 1)}), "is too large"),
        (json.dumps(dict.fromkeys(range(1001), 1)), "is too large"),
        (json.dumps(dict.fromkeys(range(1000), 1)), "and 990 more problems"),
        (json.dumps({"x" * 50_000: 1}), "Unknown parameter"),
    ],
    ids=range(6),
)
def test_an_oversized_file_gets_a_short_refusal(tmp_path, text, message):
    (tmp_path / "file.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message) as caught:
        resolve_parameters(IT, file=tmp_path / "file.yaml")
    assert len(str(caught.value)) < 11_000


def test_a_value_gives_way_only_to_a_later_one_for_the_same_element_or_a_whole():
    draw, names = random.Random(0), ["a", "a.x", "a.y", "a.x.p", "ab", "b.x"]
    for _ in range(300):
        order = draw.choices(names, k=6)
        expected = [
            (name, at)
            for at, name in enumerate(order)
            if not any(f"{name}.".startswith(f"{later}.") for later in order[at + 1 :])
        ]
        assert list(layered(*({name: at} for at, name in enumerate(order))).items()) == expected
