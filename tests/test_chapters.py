"""What every chapter owes: one shape, a notebook in step with it, and a complete ledger."""

import ast
import importlib
import json
import math
import subprocess
import sys

import nbformat
import pytest

from scalebook import ledger, papers
from scalebook._paths import PACKAGE, notebook_path, root
from scalebook.core import BaseSolution, Rounding
from scalebook.papers._record import RESULT_MIME


@pytest.fixture(scope="module", params=papers.chapters())
def chapter(request):
    return request.param


@pytest.fixture(scope="module")
def package(chapter):
    return papers.load(chapter)


@pytest.fixture(scope="module")
def notebook(chapter):
    return nbformat.read(notebook_path(chapter), as_version=4)


@pytest.fixture(scope="module")
def solution(package):
    return package.solve(package.Parameters())


@pytest.fixture(scope="module")
def entries(chapter):
    return ledger.check(chapter)


def tagged(notebook, tag):
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", [])]


def outputs(notebook, mime):
    every = (output for cell in notebook.cells for output in cell.get("outputs", []))
    return [output for output in every if mime in output.get("data", {})]


def test_the_first_preset_is_the_default(package):
    assert next(iter(package.PRESETS.values())) == package.Parameters()


def test_presets_survive_json(package):
    for preset in package.PRESETS.values():
        assert package.Parameters(**json.loads(json.dumps(preset.to_dict()))) == preset
        assert package.Parameters(**preset.flat()) == preset


def test_a_solution_has_finite_results_and_prints_them(package, solution):
    assert isinstance(solution, BaseSolution) and isinstance(solution, package.Solution)
    assert all(type(x) is float and math.isfinite(x) for x in solution.results.values())
    assert all(name in str(solution) for name in solution.results)
    assert solution.residuals


def test_the_parameters_cell_equals_the_defaults(package, notebook):
    (cell,) = tagged(notebook, "parameters")
    assert cell.source.startswith("# Parameters")
    lines = ast.parse(cell.source).body
    values = {line.targets[0].id: ast.literal_eval(line.value) for line in lines}
    assert values == package.Parameters().to_dict()


def test_the_stored_results_are_current(chapter, notebook, solution):
    (output,) = outputs(notebook, RESULT_MIME)
    record = output.data[RESULT_MIME]
    assert record["chapter"] == chapter
    assert record["results"] == pytest.approx(solution.results, rel=1e-5, abs=1e-8)


def test_the_notebook_has_its_parts(notebook):
    assert len(tagged(notebook, "solution")) == 3
    assert tagged(notebook, "explorer")
    assert outputs(notebook, "application/vnd.vegalite.v5+json")
    assert all(picture.metadata["image/png"]["alt"] for picture in outputs(notebook, "image/png"))


def test_the_chapter_is_in_the_contents(chapter):
    assert f"file: book/{chapter}\n" in (root() / "_toc.yml").read_text()


def test_no_verdict_has_changed(entries):
    changed = [
        (e.exhibit, e.cell, e.computed, e.verdict) for e in entries if e.verdict != e.expected
    ]
    assert changed == []


def test_ledger_rows_are_distinct_and_give_reasons(entries):
    assert len({(entry.exhibit, entry.cell) for entry in entries}) == len(entries)
    owing = [e for e in entries if e.fitted or e.verdict in ("differs", "not_recomputable")]
    assert [entry.cell for entry in owing if not entry.reason] == []


def test_every_exhibit_is_redrawn_or_explained(chapter):
    places = ledger.exhibit_map(chapter)
    assert len(places) and list(places.index[(places == "").all(axis=1)]) == []


def test_rounding_moves_the_ledger(package, entries):
    if not package.PAPER.rounding_draws:
        pytest.skip("no cell of this ledger depends on rounded inputs")
    exact = {(entry.exhibit, entry.cell): entry.computed for entry in entries}
    drawn = importlib.import_module(f"{package.__name__}.exhibits").ledger_values(Rounding(1))
    assert drawn.keys() <= exact.keys()
    assert any(value != exact[key] for key, value in drawn.items())


def test_a_model_imports_no_plotting_or_notebook_code(package):
    code = f"import sys, {package.__name__}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "IPython", "papermill", "scalebook.display"} & set(loaded)


def test_one_paper_never_imports_another(chapter):
    allowed = {chapter, "it_returns_to_scale"} if chapter == "firm_panel" else {chapter}
    source = "".join(p.read_text() for p in (PACKAGE / "papers" / chapter).rglob("*.py"))
    for other in set(papers.chapters()) - allowed:
        assert f"papers.{other}" not in source and f"papers import {other}" not in source
