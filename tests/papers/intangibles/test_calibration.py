import json
import warnings

import pytest
from tqdm import tqdm

from scalebook import DataError, InputError, ModelWarning
from scalebook.papers import intangibles
from scalebook.papers.intangibles import _fit

pytestmark = pytest.mark.filterwarnings("ignore:The (grid is too coarse|fit is poor|search ran)")

FREE = ["intangible_weight", "potential_entrants"]
TARGETS = {"intangible_share": 0.05, "firm_mass": 0.8}


@pytest.fixture(scope="module")
def start(small):
    return small.replace(high_intangible_share=0, productivity_nodes=4)


@pytest.fixture
def run(start, tmp_path):
    def call(budget, **options):
        settings = {"checkpoint": tmp_path / "fit.json", "progress": False} | options
        return intangibles.calibrate(TARGETS, FREE, start, max_evaluations=budget, **settings)

    return call


@pytest.fixture
def solves(monkeypatch):
    calls, economy = [], _fit._economy
    monkeypatch.setattr(_fit, "_economy", lambda *x: calls.append(x[-1]) or economy(*x))
    return calls


def test_the_distance_is_the_sum_of_squared_relative_misses():
    assert intangibles.distance({"a": 3, "b": 1, "c": 9}, {"a": 2, "b": 2}) == 0.5


@pytest.mark.parametrize(
    "truth",
    [
        {"intangible_weight": 0.2, "collateral_multiple": 5},
        {"intangible_weight": 0.22, "potential_entrants": 3.5},
    ],
)
def test_known_parameters_are_recovered(start, truth):
    moments = intangibles.steady_state(start.replace(**truth)).moments
    names = ("intangible_share", "debt_to_value_added", "wage", "output")
    fit = intangibles.calibrate({n: moments[n] for n in names}, list(truth), start, progress=False)
    assert fit.converged and fit.distance < fit.initial_distance / 100
    assert {name: fit.parameters.flat()[name] for name in truth} == pytest.approx(truth, rel=0.03)


def test_a_resumed_search_repeats_nothing_and_ends_as_an_unbroken_one(run, solves):
    unbroken = run(20, checkpoint=None)
    assert not run(8).converged
    solves.clear()
    resumed = run(20)
    # Twelve new points, and the best one once more for the result.
    assert len(solves) == 13 and resumed.evaluations == 20
    assert resumed.parameters == unbroken.parameters


def test_a_checkpoint_without_the_newer_parameters_resumes(run, start, solves, tmp_path):
    path = tmp_path / "fit.json"
    run(4)
    stored = json.loads(path.read_text(encoding="utf-8"))
    del stored["parameters"]["income_share_sample"], stored["parameters"]["survival_base"]
    path.write_text(json.dumps(stored), encoding="utf-8")
    corporate = start.replace(income_share_sample="corporate")
    with pytest.raises(DataError, match="other parameters"):
        intangibles.calibrate(TARGETS, FREE, corporate, checkpoint=path)
    solves.clear()
    assert run(6).evaluations == 6 and len(solves) == 3


def test_a_file_that_takes_the_path_during_a_search_is_left_alone(run, monkeypatch, tmp_path):
    path, economy = tmp_path / "fit.json", _fit._economy

    def intruding(*arguments):
        path.write_text("my notes", encoding="utf-8")
        return economy(*arguments)

    monkeypatch.setattr(_fit, "_economy", intruding)
    with pytest.raises(DataError, match="not a calibration checkpoint"):
        run(3)
    assert path.read_text(encoding="utf-8") == "my notes"


def test_a_checkpoint_path_may_use_the_home_folder_and_a_link(run, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    run(1, checkpoint="~/real.json")
    (link := tmp_path / "link.json").symlink_to(tmp_path / "real.json")
    run(2, checkpoint=link)
    assert link.is_symlink()
    assert len(json.loads(link.read_text(encoding="utf-8"))["evaluations"]) == 2


def test_only_a_poor_fit_warns(start):
    share = intangibles.steady_state(start).moments["intangible_share"]

    def fit(factor):
        targets = {"intangible_share": factor * share}
        intangibles.calibrate(targets, FREE, start, max_evaluations=1, progress=False)

    with pytest.warns(ModelWarning, match="Raise max_evaluations.*fit is poor: intangible_share"):
        fit(1.12)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "The (fit|search)")
        fit(1.1)


def test_an_interrupted_search_keeps_its_work(run, monkeypatch, tmp_path):
    economy, allowed = _fit._economy, iter(range(4))

    def interrupted(*arguments):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        return economy(*arguments)

    monkeypatch.setattr(_fit, "_economy", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run(20)
    stored = json.loads((tmp_path / "fit.json").read_text(encoding="utf-8"))
    assert stored["format_version"] == 1 and len(stored["evaluations"]) == 4
    assert [path.name for path in tmp_path.iterdir()] == ["fit.json"]


def test_progress_goes_to_standard_error(run, capsys, monkeypatch):
    # The bar would wait two seconds before it appears.
    monkeypatch.setattr("tqdm.tqdm", lambda *x, delay, leave, **options: tqdm(*x, **options))
    run(3, progress=True)
    out, error = capsys.readouterr()
    assert out == "" and "3/3" in error


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "not valid"),
        (lambda text: "[1, 2]", "not a calibration checkpoint"),
        (lambda text: "", "not a calibration checkpoint"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "version 2"),
        (lambda text: text.replace('"firm_mass": 0.8', '"firm_mass": 0.9'), "other targets"),
        (lambda text: text.replace('"all"', '"corporate"'), "other parameters"),
        (lambda text: text.replace('"parameters": {', '"parameters": {"x": 1, '), "other param"),
        (lambda text: text.replace('"point": [', '"point": [1, '), "damaged"),
        (lambda text: text.replace('"moments"', '"other"'), "damaged"),
    ],
)
def test_an_unusable_checkpoint_is_refused_and_left_alone(run, tmp_path, damage, message):
    path = tmp_path / "fit.json"
    run(1)
    path.write_text(text := damage(path.read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(DataError, match=message):
        run(5)
    assert path.read_text(encoding="utf-8") == text


@pytest.mark.parametrize(
    ("targets", "free", "message"),
    [
        ({"labour_share": 0.6}, FREE, "Did you mean labor_share"),
        ({"labor_share": 0}, FREE, "other than 0"),
        ({}, FREE, "at least one moment"),
        (TARGETS, [], "at least one parameter"),
        (TARGETS, ["returns_to_scale"], "returns_to_scale.low"),
        (TARGETS, ["intangible_nodes"], "cannot be free"),
        (TARGETS, ["tax_credit"], "cannot be free"),
        (TARGETS, ["equity_issuer_share"], "inside its range"),
    ],
)
def test_a_bad_request_is_named(start, targets, free, message):
    with pytest.raises(InputError, match=message):
        intangibles.calibrate(targets, free, start)
