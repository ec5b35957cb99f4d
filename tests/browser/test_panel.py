"""The live panel, from disk and offline: in a small book with a new paper, and in the real one."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from urllib.parse import urlencode

import pytest

from scalebook import papers
from scalebook._paths import PACKAGE, root
from scalebook.display._comparison import _rows
from scalebook.display._tables import _cell

LUCAS = root() / "examples" / "lucas"
WAGE = "wage = γ * A *"
SHOWN = """cells => Object.fromEntries(
    cells.map(cell => [cell.dataset.result, Number(cell.dataset.value)])
)"""
ROWS = """cells => Object.fromEntries(cells.map(({ dataset, parentNode }) =>
    [dataset.result ?? dataset.change, [...parentNode.cells].map(cell => cell.textContent)]
))"""
# At this productivity the solve never ends.
STUCK = """;const real = scalebookModel; scalebookModel = new Function(`
    const model = (${real})();
    return { solve(values, progress) {
        if (values.productivity === 7) for (progress(5);;);
        return model.solve(values, progress);
    } };`);"""


class Book:
    """A copy of the library with two new papers, of which `zeta` is outside the subset."""

    def __init__(self, folder):
        self.folder = folder
        unused = shutil.ignore_patterns("__pycache__")
        shutil.copytree(PACKAGE, folder / "lib" / "scalebook", ignore=unused)
        for name in ("_config.yml", "book/references.bib"):
            self.write(name, (root() / name).read_text("utf-8"))
        self.write("_toc.yml", "format: jb-book\nroot: book/lucas\nchapters:\n- file: book/zeta\n")
        self.add("lucas", WAGE)
        self.add("zeta", "from scipy.special import zeta\n    wage = zeta(2) * γ * A *")

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text, "utf-8")

    def add(self, chapter, wage):
        model = (LUCAS / "model.py").read_text("utf-8")
        assert WAGE in model
        self.write(f"lib/scalebook/papers/{chapter}/__init__.py", model.replace(WAGE, wage))
        notebook = json.loads((LUCAS / "chapter.ipynb").read_bytes())
        stored = {"output_type": "stream", "name": "stdout", "text": "A stored output"}
        notebook["cells"][-1]["outputs"] = [stored]
        self.write(f"book/{chapter}.ipynb", json.dumps(notebook))

    def __call__(self, *arguments):
        finished = subprocess.run(
            [sys.executable, "-m", "scalebook", *map(str, arguments)],
            cwd=self.folder,
            env=os.environ | {"PYTHONPATH": str(self.folder / "lib"), "PYTHONUTF8": "1"},
            capture_output=True,
            encoding="utf-8",
        )
        assert finished.returncode == 0, finished.stderr
        return finished

    def build(self, name):
        self.said = self("build", "--stored", "-o", name).stderr
        return self.folder / name / "html"


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    made = Book(tmp_path_factory.mktemp("panel"))
    made.site = made.build("first")
    return made


@pytest.fixture
def altered(book, tmp_path):
    """A copy of the small site, with its model's script or its page passed through a function."""

    def alter(script=str, page=str):
        site = shutil.copytree(book.site, tmp_path / "html")
        for name, change in (("_static/live/lucas.js", script), ("book/lucas.html", page)):
            (site / name).write_text(change((site / name).read_text("utf-8")), "utf-8")
        return site

    return alter


def visit(tab, site, chapter="lucas", state="current", **values):
    tab.route("**/mathjax/**", lambda route: route.fulfill(body=""))  # most of a page's cost
    tab.goto(f"{(site / 'book' / f'{chapter}.html').as_uri()}?{urlencode(values)}")
    reach(tab, state)


def reach(tab, state):
    settled = f".scalebook-live:is([data-state={state}], [data-state=fallback])"
    assert tab.wait_for_selector(settled).get_attribute("data-state") == state, alert(tab)


def enter(tab, name, text):
    box = tab.locator(f"input[type=text][data-parameter='{name}']")
    box.fill(text)
    box.press("Enter")


def shown(tab):
    return tab.locator("[data-result][data-value]").evaluate_all(SHOWN)


def alert(tab):
    return tab.locator(".scalebook-live [role=alert]").inner_text()


def printed(tab):
    return shlex.split(tab.locator(".live-command").inner_text())[1:]


def test_the_page_its_command_its_link_and_its_file_agree(tab, book, tmp_path):
    visit(tab, book.site)
    assert "Change any value" not in tab.content()
    tab.locator(".scalebook-stored > summary").click()
    assert not tab.get_by_text("A stored output").is_visible()
    before = shown(tab)
    tab.locator("input[type=range][data-parameter=span]").press("ArrowLeft")
    enter(tab, "talent_tail", "2.5")
    reach(tab, "current")
    record = json.loads(book(*printed(tab), "--json").stdout)
    assert record["parameters"]["span"] < 0.8 and record["parameters"]["talent_tail"] == 2.5
    assert before != shown(tab) == pytest.approx(record["results"], rel=1e-9)

    with tab.expect_download() as download:
        tab.get_by_role("button", name="Download results").click()
    download.value.save_as(file := tmp_path / "saved.json")
    saved = json.loads(file.read_bytes())
    assert saved.keys() == record.keys() and saved["results"] == shown(tab)
    assert json.loads(book("solve", "lucas", "-f", file, "--json").stdout) == record

    link = tab.get_by_role("link", name="Copy link").get_attribute("href")
    tab.wait_for_url(link)
    tab.reload()
    reach(tab, "current")
    assert shown(tab) == saved["results"]
    tab.get_by_role("button", name="Reset").click()
    reach(tab, "current")
    assert shown(tab) == before and tab.problems == []


def test_back_and_undo_restore_earlier_values(tab, book):
    visit(tab, book.site, span=0.5)
    tab.evaluate("location.hash = 'the-span-of-control'")
    enter(tab, "talent_tail", "2")
    tab.wait_for_url("**/*talent_tail=2*")
    tab.go_back()
    tab.get_by_role("button", name="Undo talent_tail").wait_for(state="detached")
    reach(tab, "current")
    assert shown(tab)["mean_firm_size"] == pytest.approx(3)
    tab.get_by_role("button", name="Undo span").click()
    reach(tab, "current")
    assert shown(tab)["mean_firm_size"] == pytest.approx(12)


def test_the_page_follows_an_edited_equation(tab, book):
    visit(tab, book.site, span=0.6)
    before = shown(tab)
    book.add("lucas", "wage = 3 * γ * A *")
    try:
        edited = book.build("second")
    finally:
        book.add("lucas", WAGE)
    visit(tab, edited, span=0.6)
    assert shown(tab) == pytest.approx(before | {"wage": 3 * before["wage"]}, rel=1e-12)


def test_a_function_outside_the_subset_gives_a_notice_and_the_stored_section(tab, book):
    place = r"papers/zeta/__init__\.py\D+\d+.*zeta"
    assert re.search(f"Notice: zeta has no live panel.*{place}", book.said)
    tab.goto((page := book.site / "book" / "zeta.html").as_uri())
    assert re.search(place, tab.locator(".scalebook-notice").inner_text())
    assert tab.get_by_text("A stored output").is_visible()
    assert not re.search(
        f"Change any value|_static/live|{book.folder.name}", page.read_text("utf-8")
    )


@pytest.mark.parametrize(
    ("tamper", "cause"),
    [
        (lambda text: text + STUCK.replace("return model", "values.span -= 1e-6; return model"),
         "differs in mean_firm_size"),
        (lambda text: text.replace('"wage"', '"pay"'), "differs in wage"),
        (lambda text: text[: len(text) // 2], "did not load"),
    ],
)  # fmt: skip
def test_a_tampered_script_is_caught(tab, altered, tamper, cause):
    visit(tab, altered(script=tamper), state="fallback")
    assert cause in alert(tab) and shown(tab) == {}
    assert tab.get_by_text("A stored output").is_visible()


def test_a_refusal_is_text_and_leaves_no_number(tab, book):
    markup = "<img src=x onerror=alert(1)>'; echo $(id)"
    visit(tab, book.site, state="refused", span=markup)
    assert alert(tab).startswith("span must be a finite number above 0 and below 1, not ")
    assert printed(tab) == ["solve", "lucas", "-p", "span", markup]
    assert tab.locator(".scalebook-live img").count() == 0 and shown(tab) == {}
    enter(tab, "span", "0.5")
    reach(tab, "current")
    assert alert(tab) == "" and shown(tab)["mean_firm_size"] == pytest.approx(3)
    enter(tab, "span", "2")
    reach(tab, "refused")
    assert shown(tab) == {} and tab.get_by_role("button", name="Download results").is_disabled()
    for name, words in (("spam", "Did you mean span?"), ("preset", "Unknown preset '1'")):
        visit(tab, book.site, state="refused", **{name: 1})
        assert words in alert(tab) and printed(tab) == []
    assert tab.problems == []


def test_a_decimal_comma_is_read_unless_it_may_mark_thousands(tab, book):
    visit(tab, book.site)
    read = {"0,125": "0.125", ",5": "0.5", "1,25e1": "12.5", "1,250": "1,250", "1,2,3": "1,2,3"}
    for typed, meant in read.items():
        enter(tab, "productivity", typed)
        reach(tab, "refused" if "," in meant else "current")
        assert printed(tab)[-1] == meant


def test_a_stuck_solve_yields_to_newer_values(tab, altered):
    visit(tab, altered(script=lambda text: text + STUCK))
    wage = shown(tab)["wage"]
    enter(tab, "productivity", "7")
    tab.get_by_text("step 5").wait_for()
    assert shown(tab) == {}
    enter(tab, "productivity", "2")
    reach(tab, "current")
    assert shown(tab)["wage"] == pytest.approx(2 * wage)


def test_a_slow_model_waits_for_solve_and_can_be_cancelled(tab, altered):
    site = altered(lambda x: x + STUCK, lambda x: x.replace('"isSlow":false', '"isSlow":true'))
    visit(tab, site, state="solving", productivity=7)
    tab.get_by_text("step 5").wait_for()
    tab.get_by_role("button", name="Cancel").click()
    tab.get_by_role("textbox", name="Productivity").fill("2")
    reach(tab, "stale")
    assert shown(tab) == {}
    tab.get_by_role("button", name="Solve").click()
    reach(tab, "current")
    assert shown(tab)["mean_firm_size"] == pytest.approx(12)


def test_the_page_solves_by_itself_where_workers_are_refused(tab, altered):
    policy = """<head><meta http-equiv="Content-Security-Policy" content="worker-src 'none'">"""
    visit(tab, altered(page=lambda text: text.replace("<head>", policy)), span=0.5)
    assert shown(tab)["mean_firm_size"] == pytest.approx(3)


@pytest.mark.parametrize(
    ("chapter", "values"),
    [
        ("it_returns_to_scale", {"preset": "B", "it_price_after": 0.005}),
        (
            "quantity_bias",
            {"preset": 2015, "span_elasticity": "0.01, 0", "skill_weight.blue": 0.04},
        ),
        ("computerization", {"routinized_next": "sales", "occupation_weight.fire.sales": 0.3}),
        (
            "embodied_change",
            {"preset": "combined", "skipped_price_years": "1973,1974,", "hac_lags": 2},
        ),
    ],
)
def test_a_chapter_shows_what_its_command_gives(tab, site, command, chapter, values):
    visit(tab, site, chapter, **values)
    lines = tab.locator(".live-plot path.live-yours").last
    drawn = lines.get_attribute("d")
    tab.locator(".scalebook-live input[type=range]").first.press("ArrowRight")
    reach(tab, "current")
    record = json.loads(command(*printed(tab), "--json")[1])
    assert printed(tab).count("-p") == len(values.keys() - {"preset"}) + 1
    assert shown(tab) == pytest.approx(record["results"], rel=1e-7, abs=1e-10)
    assert lines.get_attribute("d") != drawn

    paper = papers.load(chapter)
    start = paper.PRESETS.get(str(values.get("preset")), paper.Parameters())
    rows = _rows(paper.solve(start), paper.solve(paper.Parameters(**record["parameters"])))
    table = tab.locator("[data-result], [data-change]").evaluate_all(ROWS)
    assert table.keys() == rows.keys()
    for name, row in rows.items():
        heading, *numbers, _ = table[name]
        assert heading.startswith(row.heading)
        assert numbers == [_cell(x or 0, None, 4) for x in (row.baseline, row.yours)]

    tab.locator(".live-plot").first.press("End")
    assert re.search(r"Baseline\s+Yours.*\d", tab.locator(".live-tip").first.inner_text(), re.S)
    assert tab.problems == []


def test_intangibles_opens_on_its_scored_preset_and_caps_its_grids(tab, site):
    visit(tab, site, "intangibles")
    assert printed(tab) == ["solve", "intangibles", "--preset", "recalibrated"]
    assert "labor_share_after" in shown(tab)
    tab.locator("summary", has_text="Grids").click()
    enter(tab, "net_worth_nodes", "5000")
    assert "up to 72" in alert(tab) and shown(tab) == {}


def test_a_subsection_in_the_fold_can_be_found(tab, site):
    visit(tab, site, "computerization")
    assert "Your own data" in tab.locator(".scalebook-stored > summary").inner_text()
    tab.locator("article p a", has_text="Your own data").first.click()
    tab.locator("#your-own-data > h3").wait_for(timeout=10_000)


def test_only_its_own_page_names_a_model(site):
    named = {
        (page.stem, name)
        for page in site.rglob("*.html")
        for name in re.findall(r'data-model="[^"]*/(\w+)\.js', page.read_text("utf-8"))
    }
    assert named == {(name, name) for name in papers.chapters() if name != "firm_panel"}
