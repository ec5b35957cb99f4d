import html
import json

import nbformat
import pytest

from scalebook._files import write_files

IT = "it_returns_to_scale"
SOLVE = """
from scalebook import papers
from scalebook.display import read_parameters, show_counterfactual
model = papers.load({chapter!r})
show_counterfactual(model.solve(), model.solve(read_parameters(model.Parameters, globals())))
"""


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_failed_run_leaves_earlier_output_whole(command, small_book, tmp_path):
    small_book(IT, "# Parameters\nfixed_cost = 0.1", SOLVE.format(chapter=IT))
    folder = tmp_path / "out {braces} é"
    assert command("run", IT, "-p", "fixed_cost", "2e-1", "-o", folder)[0] == 0
    first = contents(folder)
    assert first.keys() == {f"{IT}.ipynb", f"{IT}.html", "results.json"}
    assert json.loads(first["results.json"])["parameters"]["fixed_cost"] == 0.2
    assert str(tmp_path).encode() not in first[f"{IT}.ipynb"]

    status, _, errors = command(
        "run", IT, "-p", "productivity_shock_variance", "1e-12", "-o", folder
    )
    assert status == 1 and "larger shock variances" in errors and "Traceback" not in errors
    assert contents(folder) == first


def test_text_in_a_parameter_stays_text(command, tmp_path):
    chapter = "quantity_bias"
    names = ["<img src=x onerror=alert(1)>", '"); raise SystemExit # $x$ *é* \\n {a} 😀']
    (tmp_path / "names.json").write_text(json.dumps({"occupations": names}))
    assert command("run", chapter, "-f", tmp_path / "names.json", "-o", tmp_path)[0] == 0
    record = json.loads((tmp_path / "results.json").read_text())
    assert record["parameters"]["occupations"] == names
    page = (tmp_path / f"{chapter}.html").read_text(encoding="utf-8")
    assert names[0] not in page and all(html.escape(name) in page for name in names)
    nbformat.validate(nbformat.read(tmp_path / f"{chapter}.ipynb", as_version=4))


def test_an_output_folder_that_is_a_file_is_refused_at_once(command, tmp_path):
    (tmp_path / "file").touch()
    status, _, errors = command("run", IT, "-o", tmp_path / "file" / "out")
    assert status == 2 and "not a folder" in errors


def test_a_full_disk_damages_nothing(tmp_path, monkeypatch):
    write_files({tmp_path / "a": "old", tmp_path / "b": "old"})
    room = iter([True, False])

    def fsync(_):
        if not next(room):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", fsync)
    with pytest.raises(OSError, match="No space"):
        write_files({tmp_path / "a": "new", tmp_path / "b": "new"})
    assert contents(tmp_path) == {"a": b"old", "b": b"old"}
