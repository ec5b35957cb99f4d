"""nbval, with the project's settings, fails where it should and nowhere else."""

import os
import re
import shutil
import subprocess
import sys

import nbformat
from nbclient import NotebookClient

from scalebook._paths import root

SETUP = """
import sys
import pandas as pd
from scalebook._warnings import warn
from scalebook.display import new_figure, show_figure, show_slider, show_table

def line(top):
    figure, axes = new_figure(height=1)
    axes.plot([0, top])
    show_figure(figure, "A line.")

def slider(top):
    sweep = pd.DataFrame({"x": [0, 1, 0, 1], "y": [0, 1, 0, top], "s": [1, 1, 2, 2]})
    show_slider(sweep, x="x", y="y", slider="s", start=1, alt="Lines.")
"""
# The code that wrote the stored output, the code that nbval meets, and the outcome.
CASES = [
    (SETUP, SETUP, "PASSED"),
    ("show_table(pd.DataFrame({'share': [0.589]}))",) * 2 + ("FAILED",),  # edited below
    ("line(1)", "line(1.01)", "FAILED"),
    ("line(1.00049999)", "line(1.00050001)", "PASSED"),
    ("slider(2)", "slider(2.1)", "FAILED"),
    ("pass", "warn('A doubt.')", "FAILED"),
    ("warn('A doubt.')", "pass", "FAILED"),
    ("warn('A doubt.')", "print('Noise', file=sys.stderr); warn('A doubt.')", "PASSED"),
    ("pass", "print('Noise', file=sys.stderr)", "PASSED"),
]


def test_nbval_compares_tables_what_figures_draw_and_model_warnings(tmp_path):
    cells = [nbformat.v4.new_code_cell(stored) for stored, _, _ in CASES]
    notebook = NotebookClient(nbformat.v4.new_notebook(cells=cells)).execute()
    for cell, (_, source, _) in zip(notebook.cells, CASES, strict=True):
        cell.source = source
    table = notebook.cells[1].outputs[0].data
    table["text/html"] = table["text/html"].replace("<td>0.589</td>", "<td>0.588</td>")
    nbformat.write(notebook, tmp_path / "page.ipynb")
    shutil.copy(root() / "conftest.py", tmp_path)
    command = [sys.executable, "-m", "pytest", "-p", "scalebook.site", "--nbval", "-v"]
    command += ["--color=no", "page.ipynb"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8").stdout
    assert re.findall(r"Cell \d+ (PASSED|FAILED)", report) == [case[2] for case in CASES], report
    assert "mismatch 'text/html'" in report


def test_nbval_collects_the_listed_notebooks_and_no_others(tmp_path):
    shutil.copytree(root() / "lib", tmp_path / "lib", ignore=shutil.ignore_patterns("vendor"))
    for name in ("conftest.py", "pyproject.toml", "_config.yml"):
        shutil.copy(root() / name, tmp_path)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/listed\n", encoding="utf-8")
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("1")])
    for name in ("book/listed", "book/Untitled", "tests/copy"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        nbformat.write(notebook, tmp_path / f"{name}.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval", "--collect-only", "-q"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "lib")}
    report = subprocess.check_output(command, cwd=tmp_path, env=environment, encoding="utf-8")
    assert re.findall(r"(\S+)\.ipynb", report) == ["book/listed"]
