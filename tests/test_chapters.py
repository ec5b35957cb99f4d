"""What every chapter owes: one shape, a notebook in step with it, and a complete ledger.

A chapter that is not in `FINISHED` may lack some parts. Their tests then skip, and say which.
"""

import ast
import dataclasses
import json
import math
import random
import re
import subprocess
import sys
from fnmatch import fnmatchcase

import nbformat
import pytest

from scalebook import ParameterError, analysis, ledger, papers
from scalebook._paths import notebook_pages, notebook_path, root
from scalebook.core import BaseSolution, Rounding
from scalebook.ledger._check import our_values
from scalebook.papers._record import RESULT_MIME
from tests.standard import FINISHED, owes


@pytest.fixture(scope="module", params=papers.chapters())
def chapter(request):
    return request.param


@pytest.fixture(scope="module")
def package(chapter):
    return papers.load(chapter)


@pytest.fixture(scope="module")
def notebook(chapter):
    owes(chapter, chapter in notebook_pages(), f"a notebook, book/{chapter}.ipynb")
    return nbformat.read(notebook_path(chapter), as_version=4)


@pytest.fixture(scope="module")
def solution(package):
    return package.solve(package.Parameters())


@pytest.fixture(scope="module")
def entries(chapter):
    rows = ledger.check(chapter)
    owes(chapter, rows, f"a ledger, data/published/{chapter}.csv")
    return rows


def tagged(notebook, tag):
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", [])]


def outputs(notebook, mime):
    every = (output for cell in notebook.cells for output in cell.get("outputs", []))
    return [output for output in every if mime in output.get("data", {})]


def require_none(faults, what):
    __tracebackhide__ = True
    assert not faults, f"{what}: {faults}"


def test_the_finished_chapters_are_all_there():
    require_none(set(FINISHED) - set(papers.chapters()), "These chapters are missing")


def test_the_package_has_its_parts(chapter):
    folder = root() / "lib" / "scalebook" / "papers" / chapter
    parts = {"_parameters", "_model", "_ledger", "exhibits", "figures"}
    absent = sorted(parts - {path.stem for path in folder.iterdir()})
    owes(chapter, not absent, f"these usual parts of a package: {', '.join(absent)}")


def test_the_chapter_has_an_example_of_a_sweep(chapter):
    name = f"examples/{chapter}.yaml"
    owes(chapter, (root() / name).is_file(), f"an example of a sweep, {name}")


def test_the_first_preset_is_the_default(package):
    first = next(iter(package.PRESETS.values()), None)
    assert first == package.Parameters(), "Put `Parameters()` first in PRESETS."


def test_presets_survive_json(package):
    for preset in package.PRESETS.values():
        assert package.Parameters(**json.loads(json.dumps(preset.to_dict()))) == preset
        assert package.Parameters(**preset.flat()) == preset


def test_a_solution_has_finite_results_and_prints_them(chapter, package, solution):
    assert isinstance(solution, BaseSolution) and isinstance(solution, package.Solution)
    assert all(type(x) is float and math.isfinite(x) for x in solution.results.values())
    assert all(name in str(solution) for name in solution.results)
    owes(chapter, solution.residuals, "residuals, which show how well its conditions are met")


def test_every_residual_and_result_is_declared(chapter, solution):
    limits = solution.RESIDUAL_LIMITS
    free = [x for x in solution.residuals if not any(fnmatchcase(x, key) for key in limits)]
    owes(chapter, not free, f"RESIDUAL_LIMITS for {free}")
    results = {name: solution.describe(name) for name in solution.results}
    bare = [name for name, result in results.items() if not (result.unit and result.meaning)]
    owes(chapter, not bare, f"a unit and a meaning in RESULTS for {bare}")
    labels = [result.label for result in results.values()]
    require_none({x for x in labels if labels.count(x) > 1}, "Several results have these labels")


def test_solve_refuses_what_is_not_parameters(chapter, package):
    owes(chapter, hasattr(package.solve, "__wrapped__"), "`@keeps_warnings` on its solve")
    with pytest.raises(ParameterError, match="not a dict"):
        package.solve({"anything": 1})


def test_the_parameters_cell_equals_the_defaults(package, notebook):
    cells = tagged(notebook, "parameters")
    assert len(cells) == 1, "The notebook needs just one cell with the tag `parameters`."
    assert cells[0].source.startswith("# Parameters"), "Begin that cell with `# Parameters`."
    lines = ast.parse(cells[0].source).body
    values = {line.targets[0].id: ast.literal_eval(line.value) for line in lines}
    assert values == package.Parameters().to_dict(), "The parameters cell must list the defaults."


def test_the_stored_results_are_current(chapter, notebook, solution):
    records = [output.data[RESULT_MIME] for output in outputs(notebook, RESULT_MIME)]
    advice = f"Call show_counterfactual once in the notebook, and run `refresh {chapter}`."
    assert [record["chapter"] for record in records] == [chapter], advice
    assert records[0]["results"] == pytest.approx(solution.results, rel=1e-5, abs=1e-8), advice


def test_the_notebook_has_its_parts(chapter, notebook):
    for picture in outputs(notebook, "image/png"):
        assert picture.metadata.get("image/png", {}).get("alt"), "Draw through `show_figure`."
    parts = {
        "three exercises with a `solution` cell each": len(tagged(notebook, "solution")) >= 3,
        "an `explorer` cell": tagged(notebook, "explorer"),
        "a chart from `show_slider`": outputs(notebook, "application/vnd.vegalite.v5+json"),
    }
    owes(chapter, all(parts.values()), ", ".join(x for x, there in parts.items() if not there))


def test_the_counterfactual_needs_no_other_cell(chapter, package, notebook):
    calls = any("solve_counterfactual(" in x.source for x in tagged(notebook, "counterfactual"))
    owes(chapter, calls, "a `counterfactual` cell that calls solve_counterfactual")
    tags = {"parameters", "counterfactual", "explorer"}
    cells = [x for x in notebook.cells if "outputs" in x and tags & {*x.metadata.get("tags", [])}]
    source = "\n".join(cell.source for cell in cells)
    check = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821", "-"]
    undefined = subprocess.run(check, input=source, capture_output=True, encoding="utf-8")
    assert undefined.returncode == 0, undefined.stdout
    if any("." in name for name in package.Parameters().flat()):
        labelled = "allow_labels(" in source.partition("# Parameters")[0]
        owes(chapter, labelled, "a call of allow_labels above its parameters cell")


def test_a_solution_has_a_headline_and_two_curves(chapter, solution):
    names = analysis.compare(solution, solution).index
    unknown = [x for x in solution.HEADLINE if not any(fnmatchcase(name, x) for name in names)]
    require_none(unknown, "HEADLINE names these, which are no results")
    curves = solution.curves()
    owes(chapter, solution.HEADLINE and len(curves) >= 2, "a HEADLINE, or two `curves()`")
    assert len({curve.title for curve in curves}) == len(curves), "Two curves share a title."
    for curve in curves:
        assert curve.y_label and curve.series
        for values in curve.series.values():
            assert len(values) == len(curve.x) and any(map(math.isfinite, values))


def test_the_chapter_is_in_the_contents(chapter):
    listed = f"file: book/{chapter}\n" in (root() / "_toc.yml").read_text(encoding="utf-8")
    owes(chapter, listed, f"the line `- file: book/{chapter}` in _toc.yml")


def test_no_verdict_has_changed(entries):
    changed = [
        (e.exhibit, e.cell, e.computed, e.verdict) for e in entries if e.verdict != e.expected
    ]
    require_none(changed, "These verdicts are not the ones on file")


def test_our_values_are_the_ones_on_file(entries):
    absent = [e.cell for e in entries if e.value is not None and e.stored is None]
    require_none(absent, "Run scripts/record_ledger.py, to store our values of")
    moved = [(e.exhibit, e.cell, e.value, e.stored) for e in entries if e.moved]
    require_none(moved, "These values have left the ones on file")


def test_no_tolerance_is_past_the_cap(entries):
    for entry in entries:
        if entry.computed is not None and entry.tolerance:
            size, stated = abs(entry.published_value), float(entry.tolerance.rstrip("%"))
            gap = stated * size / 100 if entry.tolerance.endswith("%") else stated
            cap = max(0.05 * size, 10.0**-entry.digits)
            assert gap <= cap * (1 + 1e-9), f"The tolerance of {entry.cell} is over {cap:g}."


def test_rows_from_other_data_have_no_verdict(entries):
    other = [entry for entry in entries if entry.kind == "other_data"]
    judged = [e.cell for e in other if e.tolerance or e.expected != "not_recomputable"]
    require_none(judged, "These rest on other data, so they take no tolerance or verdict")


def test_a_sample_of_the_calls_gives_our_values(chapter, package, entries):
    bare = [e.cell for e in entries if e.value is not None and not e.how]
    owes(chapter, not bare, f"a call under `how` for {bare}")
    require_none([e.cell for e in entries if "ledger" in e.how], "`how` must not read the ledger")
    # The others were recorded from files that the reader must download.
    live = our_values(chapter)
    rows = [entry for entry in entries if (entry.exhibit, entry.cell) in live]
    for entry in random.Random(0).sample(rows, min(len(rows), 8)):
        value = eval(entry.how, {chapter: package, "math": math})
        assert not dataclasses.replace(entry, stored=float(value)).moved, entry.how


def test_a_paper_has_five_to_ten_claims_and_names_its_version(chapter, package, notebook):
    claims = ledger.claims(chapter)
    owes(chapter, 5 <= len(claims) <= 10, "five to ten claims, from `exhibits.claims()`")
    assert len({claim.key for claim in claims}) == len(claims), "Two claims share a key."
    bare = [
        c.key
        for c in claims
        if not (c.claim and c.source and c.finding and (c.test or not c.cases))
    ]
    require_none(bare, "These claims lack their words, source, finding or test")
    owes(chapter, package.PAPER.version, "`PAPER.version`, which names the text that we judge")
    pages = (output.data["text/html"] for output in outputs(notebook, "text/html"))
    first_table = next((page for page in pages if "<table" in page), "")
    owes(chapter, "scalebook-claims" in first_table, "`ledger.show_claims` as its first table")
    counts = " | ".join(map(str, ledger.claim_counts(claims).values()))
    readme = (root() / "README.md").read_text(encoding="utf-8")
    row = re.search(rf"^\| \[`{chapter}`\].* \| {counts} \|$", readme, re.MULTILINE)
    owes(chapter, row, f"a row in the README's table of verdicts, ending in {counts}")


def test_the_chapter_gives_the_shared_counts(chapter, notebook, entries):
    prose = " ".join(
        " ".join(o.data["text/markdown"] for o in outputs(notebook, "text/markdown")).split()
    )
    counts = ledger.counts_in_words(entries)
    owes(chapter, counts in prose, f"these words from `ledger.counts_in_words`: {counts}")


def test_each_table_has_an_anchor_of_its_own(chapter, notebook):
    tables = [o.data["text/html"] for o in outputs(notebook, "text/html")]
    anchors = [anchor for table in tables for anchor in re.findall(' id="([^"]+)"', table)]
    owes(chapter, anchors, "tables from `show_table`")
    require_none({x for x in anchors if anchors.count(x) > 1}, "Several tables have these anchors")


def test_ledger_rows_give_reasons(entries):
    owing = [e for e in entries if e.fitted or e.verdict in ("differs", "not_recomputable")]
    require_none([entry.cell for entry in owing if not entry.reason], "These rows need a reason")


def test_every_exhibit_is_redrawn_or_explained(chapter):
    places = ledger.exhibit_map(chapter)
    owes(chapter, len(places), "a list of the paper's tables and figures, `PAPER.exhibits`")
    absent = list(places.index[(places == "").all(axis=1)])
    owes(chapter, not absent, f"a function marked `@reproduces`, or a ledger row, for {absent}")


def test_rounding_moves_the_ledger(chapter, package, entries):
    if not package.PAPER.rounding_draws:
        pytest.skip("no cell of this ledger depends on rounded inputs")
    exact = {(entry.exhibit, entry.cell): entry.computed for entry in entries}
    drawn = our_values(chapter, Rounding(1))
    assert drawn.keys() <= exact.keys()
    moves = any(value != exact[key] for key, value in drawn.items())
    assert moves, "Pass printed inputs through `rounding`, or set `PAPER.rounding_draws` to 0."


def test_a_model_imports_no_plotting_or_notebook_code(package):
    code = f"import sys, {package.__name__}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    drawing = {"matplotlib", "IPython", "papermill", "scalebook.display"}
    require_none(drawing & set(loaded), "Only `exhibits` and `figures` may import")
