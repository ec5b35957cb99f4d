"""Reading and checking scenarios. Nothing is solved here."""

import json
import random

import numpy as np
import pandas as pd
import pytest

from scalebook import InputError, ModelWarning, ParameterError, papers
from scalebook._paths import root
from scalebook.batch import resolve_parameters, sweep
from scalebook.batch._sweep.plan import Plan
from scalebook.batch._sweep.scenarios import read_scenarios
from scalebook.batch._sweep.table import _Flattener

IT = "it_returns_to_scale"


def planned(source):
    """Each scenario's checked parameters, by name."""
    scenarios = read_scenarios(source)
    plan = Plan(scenarios.file, notebooks=False)
    plan.fill(scenarios, scenarios, lambda *_: None)
    assert plan.count == scenarios.count()
    found = {row.name: json.loads(row.parameters) for row in plan}
    plan.close()
    return found


def column(source, name):
    return {scenario: values[name] for scenario, values in planned(source).items()}


@pytest.fixture
def file(tmp_path):
    def write(text, name="sweep.yaml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def refusal(command, tmp_path):
    def refused(path, *options):
        status, _, errors = command("sweep", path, "-o", tmp_path / "out", *options)
        assert status == 2
        assert not (tmp_path / "out").exists()
        return errors

    return refused


@pytest.mark.parametrize(
    "listed",
    [
        "[{scenario: NO, entry_cost: 3e0}, {scenario: 010, preset: a}]",
        "[{name: NO, entry_cost: 3}, {name: '010', preset: A}]",
        "{NO: {entry_cost: 3}, 010: {preset: A}}",
    ],
)
def test_named_scenarios_in_each_form(file, listed):
    path = file(f"chapter: {IT}\nscenarios: {listed}")
    assert column(path, "entry_cost") == {"NO": 3, "010": 2.1607}


@pytest.mark.parametrize("separator, three", [(",", "3.5"), (";", "3,5")])
def test_a_table_with_empty_cells_and_presets(file, separator, three):
    rows = [
        ["Scenario", "chapter", "preset", "Entry cost", "span_of_control.blue"],
        ["NA", IT, "", three, ""],
        ["007", IT, "A", "", ""],
        ["later", "quantity_bias", "2015", "", ""],
    ]
    found = planned(file("\n".join(map(separator.join, rows)), "sweep.csv"))
    assert [found[name]["entry_cost"] for name in ("NA", "007")] == [3.5, 2.1607]
    assert found["later"]["span_of_control"] == [0.352, 0.21]


def test_a_workbook_and_a_dataframe(tmp_path):
    table = pd.DataFrame(
        {
            "scenario": ["one", None],
            "chapter": "quantity_bias",
            "preset": [2015, None],
            "span_of_control.blue": [0.3, None],
            "span_of_control": ["[0.1, 0.2]", None],
        }
    )
    table.to_excel(tmp_path / "sweep.xlsx", index=False)
    assert column(table, "span_of_control") == {"one": [0.3, 0.2], "row 1": [0.278, 0.171]}
    assert column(tmp_path / "sweep.xlsx", "firm_spread") == {"one": 0.528, "row 3": 0.527}


@pytest.mark.parametrize(
    "axis, values",
    [
        ({"start": 0.1, "stop": 0.4, "step": 0.1}, [0.1, 0.2, 0.3, 0.4]),
        ({"start": "1", "stop": "0.2", "step": "-0.3"}, [1, 0.7, 0.4]),
        ({"start": 1, "stop": 2, "count": 4}, [1, 4 / 3, 5 / 3, 2]),
        ({"start": "1e-3", "stop": 1, "count": 4, "spacing": "log"}, [0.001, 0.01, 0.1, 1]),
        (np.array([0.5, 2]), [0.5, 2]),
        (range(1, 3), [1, 2]),
    ],
)
def test_ranges_are_exact_and_include_their_ends(axis, values):
    found = column({"chapter": IT, "grid": {"entry_cost": axis}}, "entry_cost")
    assert list(found.values()) == values


def test_the_labels_of_a_dataframe_count_also_once_it_is_saved(tmp_path):
    index = pd.MultiIndex.from_product(
        [[0.4, 0.5], [0.1, 0.2]], names=["firm_spread", "span_of_control.blue"]
    )
    table = pd.DataFrame({"chapter": "quantity_bias"}, index=index)
    named = pd.DataFrame(
        [["quantity_bias", 0.1, 0.2], ["quantity_bias", 0.3, 0.4]],
        index=pd.Index(["a", "b"], name="scenario"),
        columns=pd.MultiIndex.from_tuples(
            [("chapter", ""), ("span_of_control", "white"), ("span_of_control", "blue")]
        ),
    )
    table.to_excel(tmp_path / "down.xlsx")
    named.to_excel(tmp_path / "across.xlsx")
    document = {"chapter": "quantity_bias", "scenarios": table[[]]}
    for source in (table, table["chapter"], document, tmp_path / "down.xlsx"):
        found = planned(source).values()
        assert [(x["firm_spread"], x["span_of_control"][0]) for x in found] == list(index)
    for source in (named, tmp_path / "across.xlsx"):
        assert column(source, "span_of_control") == {"a": [0.2, 0.1], "b": [0.4, 0.3]}


def test_an_index_that_is_no_parameter_labels_the_rows_unless_it_is_a_misspelt_one():
    table = pd.DataFrame({"chapter": IT, "entry_cost": [3, 4]}, index=["a", "b"])
    with pytest.warns(ModelWarning, match="'id' is no parameter"):
        assert column(table.rename_axis("id"), "entry_cost") == {"row a": 3, "row b": 4}
    with pytest.raises(ParameterError, match="Did you mean fixed_cost"):
        planned(table.rename_axis("fixed_cots"))


def test_a_series_is_a_row_or_a_mapping():
    row = pd.Series({"chapter": IT, "entry_cost": 3}, name="mine")
    assert column(row, "entry_cost") == {"row mine": 3}
    assert column({"base": row}, "entry_cost") == {"base": 3}
    axis = pd.Series([3.0, 4.0], index=[7, 0])
    assert list(column({"chapter": IT, "grid": {"entry_cost": axis}}, "entry_cost").values()) == [
        3,
        4,
    ]


def test_each_scenario_crosses_the_grid_unless_it_sets_that_parameter():
    document = {
        "chapter": "quantity_bias",
        "base": {"span_of_control": [0.1, 0.2]},
        "grid": {"span_of_control": {"blue": [0.3, 0.4]}},
        "scenarios": {"a": {"span_of_control.white": 0.25}, "b": {"span_of_control.blue": 0.5}},
    }
    assert column(document, "span_of_control") == {
        "a: span_of_control.blue=0.3": [0.3, 0.25],
        "a: span_of_control.blue=0.4": [0.4, 0.25],
        "b": [0.5, 0.2],
    }


def test_every_bad_row_is_reported_at_once(file, refusal):
    errors = refusal(
        file(
            "scenario,chapter,preset,exit_rate,entry_cots,data\n"
            f"good,{IT},,0.1,,\nhigh,{IT},,2,,\nwordy,{IT},,many,,\ntypo,{IT},,,3,\n"
            f"good,{IT},,,,\nlost,it_return,,,,\nunset,,,,,\nother,{IT},Z,,,\n"
            "absent,quantity_bias,,,,nowhere.csv\n",
            "sweep.csv",
        )
    )
    expected = [
        "row 3 ('high'): exit_rate must be",
        "row 4 ('wordy'): exit_rate must be",
        "row 5 ('typo'): Unknown parameter 'entry_cots'. Did you mean entry_cost",
        "row 6 ('good'): The name is already used by row 2",
        "row 7 ('lost'): Unknown chapter",
        "row 8 ('unset'): No `chapter`",
        "row 9 ('other'): Unknown preset",
        "row 10 ('absent'): data: there is no file 'nowhere.csv'",
    ]
    lines = [line.strip() for line in errors.splitlines()[1:]]
    assert [line[: len(start)] for line, start in zip(lines, expected, strict=True)] == expected


def test_a_bad_value_in_a_grid_is_reported_once(file, refusal):
    grid = "{exit_rate: [0.1, 2], entry_cost: {start: 1, stop: 50, step: 1}}"
    _, line = refusal(file(f"chapter: {IT}\ngrid: {grid}")).splitlines()
    assert "('exit_rate=2, entry_cost=1' and 49 more): exit_rate must be" in line


_BOMB = "a0: &a0 [1, 2]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60))
_THOUSAND = "{start: 1, stop: 2, count: 1001}"
_MILLION = "{start: 1, stop: 2, count: 1000000}"
_VAST = f"[&s {'x' * 5000}, &a [{'*s, ' * 100}], [{'*a, ' * 100}]]"  # 50 MB once written out


def _each(value, count):
    return "{" + ", ".join(f"p{number}: {value}" for number in range(count)) + "}"


@pytest.mark.parametrize(
    "text, message",
    [
        (f"grid: {{entry_cost: {_THOUSAND}, fixed_cost: {_THOUSAND}}}", "it has 1,002,001"),
        ("grid: {entry_cost: {start: 1, stop: 2, step: 1e-200}}", "limit of 1,000,000"),
        (_BOMB, "expands to more than"),
        (f"preset: {_VAST}", "`preset` must be text"),
        (f"base: {{entry_cost: {_VAST}}}", "all scenarios share is too large"),
        (f"grid: {{entry_cost: {_VAST}}}", "entry_cost has a value that is too large"),
        (f"scenarios: [{{name: {_VAST}}}]", "a name must be text"),
        (f"scenarios: [{{chapter: {_VAST}}}]", "scenario 1 is too large"),
        ("scenarios: [{chapter: [a]}]", "`chapter` must be text"),
        (f"scenarios: [{'x, ' * 5000}]", "scenario 100 must map"),
        (f"scenarios: [{'{a: 1}, ' * 6000}]", "scenarios were not checked"),
        (f"grid: {_each(_MILLION, 40)}\nscenarios: [{_each(1, 40)}]", "Unknown parameter 'p0'"),
        (f"grid: {{entry_cots: {_MILLION}}}", "scenarios were not checked"),
        (f"grid: {{exit_rate: {_MILLION}}}", "scenarios were not checked"),
        (f"grid: {_each('[1]', 201)}", "limit of 200 axes"),
        (f"grid: {{{'x' * 201}: [1]}}", "more than 200 characters"),
        (f"base: {{a: {'x' * 9000}}}\ngrid: {{entry_cost: {_MILLION}}}", "characters of values"),
        ("grid: {entry_cost: {start: 1, stop: 2, step: 0}}", "never gets from 1 to 2"),
        ("grid: {entry_cost: {start: 1, stop: nan, count: 3}}", "finite number for stop"),
        ("grid: {entry_cost: {start: 0, stop: 1, count: 3, spacing: log}}", "above 0"),
        ("grid: {entry_cost: {from: 1, to: 2}}", "a range such as"),
        ("grid: {entry_cost: []}", "needs a list"),
        ("grid: {entry_cost: 3}", "goes under `base`"),
        ("grid: {entry_cost: [3, 3]}", "lists a value twice"),
        ("grid: [1]", "grid must map names"),
        ("grids: {}", "Did you mean grid"),
        ("scenarios: []", "holds no scenario"),
        ("scenarios: text", "must be a list"),
        ("scenarios: [text]", "scenario 1 must map"),
        ('scenarios: [{scenario: "a\\nb"}]', "text on one line"),
        ("base: {entry_cost: !!python/object/apply:math.sqrt [4]}", "entry_cost must be"),
    ],
    ids=lambda text: text[:40],
)
def test_bad_documents(file, refusal, text, message):
    errors = refusal(file(f"chapter: {IT}\n{text}"))
    assert message in errors and len(errors) < 10_000


@pytest.mark.parametrize("axis", [range(10**30), np.broadcast_to(1.0, 10**12)], ids=type)
def test_an_axis_too_long_to_hold(axis):
    with pytest.raises(InputError, match="limit of 1,000,000"):
        planned({"chapter": IT, "grid": {"entry_cost": axis}})


@pytest.mark.parametrize(
    "option, value, message",
    [
        ("--workers", "0", "above 0"),
        ("--time-limit", "nan", "above 0"),
        ("--scheduler", " ", "is empty"),
    ],
)
def test_bad_options(file, refusal, option, value, message):
    assert message in refusal(file(f"chapter: {IT}"), option, value)


def test_notebooks_need_a_folder():
    with pytest.raises(InputError, match="output folder"):
        sweep({"chapter": IT}, notebooks=True)


@pytest.mark.parametrize("chapter", papers.chapters())
def test_the_shortcuts_agree_with_the_parameters_own_methods(chapter):
    """A random walk through good and bad values of whole parameters, elements and labels."""

    def attempt(build):
        try:
            return build()
        except ParameterError as error:
            return str(error)

    def nearby(value):
        if isinstance(value, list):
            return draw.choice([value[::-1], value[::-1], value[1:], None])
        if isinstance(value, float):
            return draw.choice([value * draw.uniform(0.7, 1.3), str(value), -value, [value]])
        return draw.choice([value, value, "text"])

    draw, base = random.Random(0), papers.load(chapter).Parameters()
    defaults = base.to_dict() | base.flat()
    lists = [name for name, value in base.to_dict().items() if isinstance(value, list)]
    flattener, accepted = _Flattener(base._specs()), 0
    plan = Plan(None, notebooks=False)
    for _ in range(30):
        names = draw.sample(list(defaults), 3) + draw.sample(lists, min(1, len(lists)))
        values = {name: defaults[name] for name in names}
        for name in draw.choices(names, k=8):
            trial = values | {name: nearby(defaults[name])}
            quick = attempt(lambda: base.replace(**trial))  # noqa: B023
            assert quick == attempt(lambda: type(base)(**trial))  # noqa: B023
            # A refusal may quote the list's other elements as read, not as typed.
            stepped = attempt(lambda: plan._replaced(base, trial))  # noqa: B023
            assert stepped == quick or stepped.split(", not ")[0] == quick.split(", not ")[0]
            if not isinstance(quick, str):
                values, accepted = trial, accepted + 1
                assert base._restored(quick.to_dict()) == type(base)(**quick.to_dict()) == quick
                assert flattener.flatten(quick.model_dump_json())[0] == {
                    key: json.dumps(x, ensure_ascii=False) if isinstance(x, list) else x
                    for key, x in quick.flat().items()
                }
    assert 30 < accepted < 240
    plan.close()


def test_an_element_keeps_its_value_while_the_grid_moves_its_list_or_a_number():
    grid = {"span_of_control": [[0.1, 0.2], [0.3, 0.4]], "firm_spread": [0.5, 0.6]}
    sweep = {"chapter": "quantity_bias", "grid": grid | {"span_of_control.blue": [0.25, 0.35]}}
    found = [[x["firm_spread"], *x["span_of_control"]] for x in planned(sweep).values()]
    assert found == [[s, b, w] for w in (0.2, 0.4) for s in (0.5, 0.6) for b in (0.25, 0.35)]


def test_the_base_may_be_what_calibrate_printed(file, command):
    fit = ("--target", "top1_share_before", 0.58, "--free", "entry_cost", "--max-evaluations", 4)
    _, printed, _ = command("calibrate", IT, *fit, "--json")
    file(printed, "fit.json")
    fitted = json.loads(printed)["parameters"]
    assert fitted["entry_cost"] != papers.load(IT).Parameters().entry_cost
    found = planned(file("base: fit.json\ngrid: {it_price_after: [0.004, 0.005]}"))
    assert list(found.values()) == [fitted | {"it_price_after": x} for x in (0.004, 0.005)]


@pytest.mark.parametrize("chapter", [IT, "quantity_bias", "computerization"])
def test_the_base_may_be_the_results_of_an_earlier_release(chapter):
    path = root() / f"tests/release/v0_1_0/results/{chapter}.json"
    assert planned({"base": path}) == {"base": resolve_parameters(chapter, file=path).to_dict()}


def test_a_base_file_finds_its_data_from_any_folder(file, tmp_path, monkeypatch):
    (tmp_path / "mine").mkdir()
    for name in ("mine/bins.csv", "bins.csv"):
        file(name, name)
    file("data: bins.csv\nfirm_spread: 0.5", "mine/values.yaml")
    path = file("chapter: quantity_bias\nbase: mine/values.yaml")
    for folder, name in [(tmp_path, path.name), (tmp_path / "mine", path)]:
        monkeypatch.chdir(folder)
        values = planned(name)["base"]
        assert (values["data"], values["firm_spread"]) == ("mine/bins.csv", 0.5)


@pytest.mark.parametrize(
    "text, stored, message",
    [
        ("base: other.json", {}, "base: there is no file 'other.json'"),
        ("base: .", {}, "base: there is no file '.'"),
        ("base: fit.json", {"entry_cost": 3}, "the sweep needs `chapter`"),
        ("base: fit.json", {"chapter": "it", "parameters": {}}, "Unknown chapter 'it'"),
        (f"chapter: {IT}\nbase: fit.json", [3], "must map names to values"),
        (f"chapter: {IT}\nbase: fit.json", {"entry_cost": -1}, "entry_cost must be"),
        ("chapter: intangibles\nbase: fit.json", {"chapter": IT, "parameters": {}}, "not intang"),
    ],
)
def test_a_bad_base_file_is_refused(file, refusal, text, stored, message):
    file(json.dumps(stored), "fit.json")
    assert message in refusal(file(text))


def test_nan_in_a_table_is_an_error_and_not_the_default(command, tmp_path):
    rows = "scenario,chapter,fixed_cost\na,it_returns_to_scale,NA\nb,it_returns_to_scale,nan\n"
    (tmp_path / "rows.csv").write_text(rows, encoding="utf-8")
    status, _, errors = command("sweep", tmp_path / "rows.csv", "-o", tmp_path / "out")
    assert status == 2 and errors.count("fixed_cost must be a finite number") == 1


@pytest.mark.parametrize("header", ["notes", "Remarks", "Comment", "My notes 2", "Description"])
def test_a_column_of_notes_is_ignored(file, header):
    rows = f"scenario;chapter;entry_cost;{header}\na;{IT};3;for the referee\n;;;To do\nb;{IT};4;\n"
    path = file(rows, "table.csv")
    assert column(path, "entry_cost") == {"a": 3, "b": 4}
    assert column(pd.read_csv(path, sep=";"), "entry_cost") == {"a": 3, "b": 4}


@pytest.mark.parametrize(
    "rows, message",
    [
        (f"chapter;entry_cots;notes\n{IT};3;1,234", "Unknown parameter 'entry_cots'"),
        (f"chapter;entry_cost\n{IT};1,234", "is ambiguous"),
        ("scenario;entry_cost\na;3", "no column 'chapter'"),
        (f"scenario;chapter\nБазовый;{IT}", "Save it as UTF-8"),
    ],
    ids=range(4),
)
def test_a_bad_table_is_not_sent_to_options_that_a_sweep_lacks(tmp_path, refusal, rows, message):
    (tmp_path / "table.csv").write_text(rows, encoding="cp1251")
    errors = refusal(tmp_path / "table.csv")
    assert message in errors and "read_table" not in errors
