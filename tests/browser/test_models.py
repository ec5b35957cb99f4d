"""Each translated model agrees with Python, in a page opened from the disk with no network."""

import json
import math
import random
from typing import Literal, get_args, get_origin

import numpy as np
import pytest

from scalebook import papers
from scalebook._paths import root
from scalebook._warnings import quiet
from scalebook.errors import ScalebookError
from scalebook.site._browser.translator import translate
from tests.snippets import module_at

LUCAS = root() / "examples" / "lucas" / "model.py"
# The number of draws, and the largest change in the log of each parameter.
DRAWS = {
    "it_returns_to_scale": (6, 0.1),
    "quantity_bias": (40, 0.2),
    "computerization": (24, 0.3),
    "embodied_change": (24, 0.3),
    "intangibles": (2, 0.05),
}
COARSE = {"intangibles": {"net_worth_nodes": 14, "intangible_nodes": 10, "productivity_nodes": 4}}
ONE_SCALE = {"scale_types": ["all"], "returns_to_scale": [0.81], "scale_weights": [1]}
# What no draw reaches, since it is off by default.
OPTIONS = {
    "it_returns_to_scale": [{"productivity_shock_variance": 1e-9}, {"it_price_after": 1e12}],
    "quantity_bias": [
        {"markup_rise": 0.3, "span_elasticity": [0.03, 0.03]},
        {"span_elasticity": [0.9, 0]},
        {"skill_weight": [0.6, 0.6], "firm_spread": 0.2, "size_floor": 1e9},
    ],
    "computerization": [{"occupation_weight.construction.managers": 0.5}],
    "embodied_change": [{"hac_lags": 12}, {"first_year": 1900}],
    "intangibles": [
        ONE_SCALE | {"technology": "purchased", "productivity_process": "ar1"},
        ONE_SCALE | {"tax_credit": 0.2, "tax_credit_scope": "small", "intangible_collateral": True},
        ONE_SCALE | {"intangible_persistence": 0.9, "equity_issuer_share": 1},
        {"potential_entrants": 0},
    ],
}
TYPED = [
    {"firm_spread": " 0.5 ", "span_elasticity": "None", "data_decimal": "Point"},
    {"span_of_control.blue": "0.3", "skill_spread": {"white": 0.5}, "productivity": "[0.3, 0.6]"},
    {"occupations": "a b, 'c'", "productivity.a b": 0.3},
    *({"firm_spread": x} for x in (-1, 0, "abc", "", True, None, [1], "it's " * 20, -1e-7)),
    *({name: 1} for name in ("firm_sprad", "rho", "α", "zzz", "__proto__", "firm_spread.blue")),
    *({"span_of_control": x} for x in (0.3, [0.3, 2], [[0.3]], list(range(9)), {"red": 1}, {})),
    {"span_of_control": "[0.3 0.2]"},
    {"span_of_control.blue.x": 0.3},
    {"occupations": ["a", "a"], "decile_weights": "other", "size_floor": -1},
    {"occupations": ["a", "a"]},
    {"occupation_substitution": 1, "skill_substitution.blue": 1.5, "estimated": ["firm_sped"]},
]


@pytest.fixture
def open_model(tab, tmp_path):
    """Load a paper's script, and give a function that solves cases in a worker made from it."""

    def opened(paper):
        (tmp_path / "model.js").write_text(translate(paper), encoding="utf-8")
        page = tmp_path / "page.html"
        page.write_text('<meta charset="utf-8"><script src="model.js"></script>', encoding="utf-8")
        tab.context.set_offline(True)
        tab.goto(page.as_uri())
        return lambda cases: tab.evaluate(_IN_A_WORKER, json.dumps(cases))

    yield opened
    assert not tab.problems


_IN_A_WORKER = """cases => new Promise((resolve, reject) => {
  const worker = new Worker(URL.createObjectURL(new Blob([`${scalebookModel}
    const model = scalebookModel();
    onmessage = ({data}) => postMessage(JSON.parse(data).map((values) => {
      const counts = [];
      return {...model.solve(values, (count) => counts.push(count)), counts};
    }));`])));
  worker.onmessage = ({data}) => resolve(data);
  worker.onerror = (error) => reject(error.message);
  worker.postMessage(cases);
})"""


def drawn(start, spread, seed):
    """Every real number moves, and some of the others. A draw may break a rule."""
    generator, values = random.Random(seed), {}
    for name, value in start.flat().items():
        kind = type(start).model_fields[name.partition(".")[0]].annotation
        low, high = start._range(name)
        if isinstance(value, float) and low < value < high:
            moved = value * math.exp(generator.uniform(-spread, spread))
            value = moved if moved < high or generator.random() < 0.1 else value
        elif generator.random() < 0.25:
            if isinstance(value, bool):
                value = not value
            elif isinstance(value, int) and value > 1900:
                value += generator.randint(-3, 3)
            elif get_origin(kind) is Literal:
                value = generator.choice(get_args(kind))
        values[name] = value
    return values


def require_close(found, expected, tolerance):
    """Relative to a result, or to a curve's largest value, but to no less than 0.001.

    Many are differences of near equals, whose rounding error does not shrink with them.
    """
    assert list(found) == list(expected)
    for name, values in expected.items():
        wanted = np.asarray(values).tolist()
        if np.asarray(values).dtype.kind != "U":
            scale = np.max(np.abs(wanted), initial=1e-3, where=np.isfinite(wanted))
            wanted = pytest.approx(wanted, rel=0, abs=tolerance * scale, nan_ok=True)
        assert found[name] == wanted, name


def require_agreement(paper, values, answer, tolerance=1e-9):
    """Returns whether the case has a solution."""
    try:
        with quiet():
            solution = paper.solve(paper.Parameters().replace(**values))
            curves = solution.curves()
    except ScalebookError as error:
        refusal = {"error": type(error).__name__, "message": str(error), "expected": True}
        assert {key: answer.get(key) for key in refusal} == refusal, values
        return False
    assert "error" not in answer, (answer, values)
    require_close(answer["results"], solution.results, tolerance)
    assert list(answer["residuals"]) == list(solution.residuals)
    assert answer["residuals"] == pytest.approx(solution.residuals, rel=1e-6, abs=tolerance)
    assert answer["warnings"] == list(solution.warnings)
    for name in solution.results:
        x = solution.describe(name)
        assert answer["labels"][name] == {"label": x.label, "unit": x.unit, "meaning": x.meaning}
    for found, curve in zip(answer["curves"], curves, strict=True):
        require_close({"x": found["x"]}, {"x": curve.x}, tolerance)
        require_close(found["series"], curve.series, tolerance)
        assert found | {"x": 0, "series": 0} == curve._replace(x=0, series=0)._asdict()
    return True


@pytest.mark.parametrize("chapter", DRAWS)
def test_presets_and_draws_agree_with_python(open_model, chapter):
    paper, (count, spread), coarse = papers.load(chapter), DRAWS[chapter], COARSE.get(chapter, {})
    presets = [preset.replace(**coarse) for preset in paper.PRESETS.values()]
    cases = [preset.to_dict() for preset in presets]
    cases += [coarse | values for values in OPTIONS[chapter]]
    cases += [drawn(presets[seed % len(presets)], spread, seed) for seed in range(count)]
    tolerance = 1e-7 if chapter == "embodied_change" else 1e-9
    answers = open_model(paper)(cases)
    solved = [require_agreement(paper, *x, tolerance) for x in zip(cases, answers, strict=True)]
    assert sum(solved) > len(cases) / 3
    if chapter == "intangibles":
        counts = max((answer["counts"] for answer in answers), key=len)
        assert counts and counts == sorted(set(counts))


def test_values_are_read_and_refused_as_in_python(open_model):
    paper = papers.load("quantity_bias")
    answers = open_model(paper)(TYPED)
    solved = [require_agreement(paper, *x) for x in zip(TYPED, answers, strict=True)]
    assert solved == [True] * 3 + [False] * (len(TYPED) - 3)


@pytest.mark.parametrize(
    ("chapter", "values"),
    [
        ("quantity_bias", {"data": "bins.csv"}),
        ("computerization", {"bea_value_added": "industries.xlsx"}),
        ("embodied_change", {"data": "annual.csv"}),
        ("embodied_change", {"bootstrap_draws": 99}),
    ],
)
def test_files_and_the_bootstrap_need_python(open_model, chapter, values):
    (answer,) = open_model(chapter)([values])
    assert answer["expected"] and "needs Python" in answer["message"]


def test_a_new_paper_runs_and_follows_an_edit(open_model, tmp_path):
    source, wages = LUCAS.read_text(encoding="utf-8"), []
    for text in (source, source.replace("wage = γ * A", "wage = 2 * γ * A")):
        (tmp_path / "lucas.py").write_text(text, encoding="utf-8")
        paper = module_at(tmp_path / "lucas.py")
        (answer,) = open_model(paper)([{"span": 0.7}])
        assert require_agreement(paper, {"span": 0.7}, answer)
        wages.append(answer["results"]["wage"])
    assert wages[1] == pytest.approx(2 * wages[0])
