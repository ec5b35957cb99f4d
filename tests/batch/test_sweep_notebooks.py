"""Sweeps with --notebooks, on real papermill kernels."""

import json
import unicodedata

import pytest

from scalebook._paths import root
from scalebook.batch import sweep
from tests.batch.sweep_project import family, finish, is_gone, posix_only, wait_until

RECORD = (
    "from scalebook.papers._record import *; "
    "display({RESULT_MIME: result_record('toy', yours), 'text/plain': str(yours)}, raw=True)"
)


def test_forty_runs_eight_at_a_time_each_with_its_own_result(project):
    names = [
        "../x",
        "=1+1",
        "<script>",
        "{a}",
        "Run",
        "run",
        "caf\u00e9",
        "cafe\u0301",
        "日本",
        ".",
    ]
    names += [f"run {number}" for number in range(len(names), 40)]
    # The other tests draw the counterfactual, which would take most of each run here.
    notebook = project.root / "book/toy.ipynb"
    source = notebook.read_text(encoding="utf-8")
    notebook.write_text(source.replace("show_counterfactual(yours, yours)", RECORD), "utf-8")
    # No kernel gets past "meet" until eight have reached it.
    project.write(base={"act": "meet"}, scenarios={name: {"x": x} for x, name in enumerate(names)})
    project.run("--notebooks", "--workers", 8)

    table = project.table()
    assert len({pid for _, pid in project.calls()}) == 8
    assert sorted(x for x, _ in project.calls("kernels")) == list(range(40))
    assert len({unicodedata.normalize("NFC", page).casefold() for page in table.page}) == 40
    for x, name in enumerate(names):
        page = project.output / table.page[name]
        assert page.resolve().parents[1] == (project.output / "notebooks").resolve()
        record = json.loads(page.with_name("results.json").read_text(encoding="utf-8"))
        assert record["results"]["double"] == table.double[name] == 2 * x
        assert record["results"]["threads"] == 1
        assert f"x = {x}.0" in page.with_suffix(".ipynb").read_text(encoding="utf-8")
        assert "double" in page.read_text(encoding="utf-8")


@posix_only
def test_kernels_die_with_the_command_and_only_missing_notebooks_are_redone(project):
    project.environment["TOY_WAITS_IN_KERNEL"] = "1"
    (project.home / "number.txt").write_text("42", encoding="utf-8")
    scenarios = {
        "stuck": {"x": 1, "act": "wait"},
        "doubted": {"x": 2, "act": "warn", "data": "number.txt"},
    }
    project.write(scenarios=scenarios)
    command = project.start("--notebooks", "--workers", 2)
    wait_until(lambda: len(project.calls("kernels")) == 2 and project.saved() == 1)
    members = family(command)
    assert dict(project.calls("kernels"))[1] in [member.pid for member in members]
    command.kill()
    finish(command, -9)
    wait_until(lambda: all(map(is_gone, members)))

    project.solved_since()
    project.open_gate()
    project.write(scenarios=scenarios | {"misled": {"x": 3, "act": "mislead"}})
    project.run("--notebooks", status=1)
    assert project.solved_since() == [1, 3]
    table = project.table()
    assert table.error["misled"] == "The notebook gives double = 7.0, but the library gives 6.0."
    page = project.output / table.page["doubted"]
    assert "Doubt this." in page.read_text(encoding="utf-8")
    for path in page.parent.iterdir():
        assert str(project.home.parent) not in path.read_text(encoding="utf-8")
    record = json.loads(page.with_name("results.json").read_text(encoding="utf-8"))
    assert (record["parameters"]["data"], record["results"]["read"]) == ("number.txt", 42)

    assert record["warnings"] == ["Doubt this."]

    page.unlink()
    edited = page.with_suffix(".ipynb")
    edited.write_text("A reader's work", encoding="utf-8")
    project.write(scenarios=scenarios)
    project.run("--notebooks")
    assert project.solved_since() == [2] and page.exists()
    assert edited.read_text(encoding="utf-8") == "A reader's work"


def test_brief_pages_are_kept_apart_from_full_ones_and_name_their_preset(project):
    project.write(preset="2015", base={"x": 2})
    project.run("--brief", status=2)
    for flags in (["--brief"], []):
        project.run("--notebooks", *flags)
        page = (project.output / project.table().page.iloc[0]).read_text(encoding="utf-8")
        assert " ".join(["scalebook run toy --preset 2015 -p x 2.0", *flags, "-o"]) in page
        assert ("The rest of the chapter" in page) == (not flags)


def test_a_real_chapter(tmp_path):
    document = {"chapter": "it_returns_to_scale", "base": {"it_price_after": 0.004}}
    row = sweep(document, tmp_path, notebooks=True, brief=True, progress=False).iloc[0]
    assert row.status == "ok", row.error
    page = tmp_path / row.page
    results = json.loads(page.with_name("results.json").read_text(encoding="utf-8"))["results"]
    assert dict(row[list(results)]) == pytest.approx(results, rel=1e-9)
    assert "The parameters that you changed" in page.read_text(encoding="utf-8")
    assert str(root()) + "/lib" not in page.with_suffix(".ipynb").read_text(encoding="utf-8")
    assert f'href="{row.page}"' in (tmp_path / "report.html").read_text(encoding="utf-8")
