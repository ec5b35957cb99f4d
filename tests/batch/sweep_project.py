"""A copy of the project with a toy chapter, in which tests run the real command."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from scalebook._paths import PACKAGE
from scalebook.batch import load_sweep

PATIENCE = 1200  # seconds; only a hang should ever use them up
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")

# Every Python process of a test records where it binds or connects, and may only use loopback.
_NETWORK_WATCH = """
import os, sys

def watch(event, arguments):
    if event in ("socket.bind", "socket.connect", "socket.sendto"):
        if isinstance(address := arguments[1], tuple):
            path = os.path.join(os.environ["TOY_CONTROL"], "hosts")
            with open(path, "a", encoding="utf-8") as log:
                log.write(f"{address[0]!r}\\n")
            if address[0] not in ("127.0.0.1", "::1"):
                raise PermissionError(f"{address} is not loopback")

sys.addaudithook(watch)

if "TOY_FLOCK_ERROR" in os.environ:
    import errno, fcntl, socket

    def flock(*_):
        raise OSError(getattr(errno, os.environ["TOY_FLOCK_ERROR"]), "No locks on this disk")

    fcntl.flock, socket.gethostname = flock, lambda: os.environ["TOY_HOST"]
"""
# Sphinx would triple the cost of a run; the test with a real chapter makes the real page.
_QUICK_PAGE = """
import html

def standalone_page(notebook, name, title, opening):
    outputs = [out for cell in notebook.cells for out in cell.get("outputs", [])]
    texts = [text for out in outputs for text in (out.get("text"), *out.get("data", {}).values())]
    return html.unescape(opening + "".join(text for text in texts if isinstance(text, str)))
"""
_CELLS = (
    "from scalebook.display import read_parameters, show_counterfactual\n"
    "from scalebook.papers import toy",
    "# Parameters\nx = 1.0",
    "yours = toy.solve(read_parameters(toy.Parameters, globals()))\n"
    "show_counterfactual(yours, yours)",
    "print('The rest of the chapter')",
)


def copy_project(root):
    package = root / "lib" / "scalebook"
    chapters = [path.name for path in (PACKAGE / "papers").iterdir() if path.is_dir()]
    shutil.copytree(PACKAGE, package, ignore=shutil.ignore_patterns(*chapters))
    (package / "papers" / "toy").mkdir()
    shutil.copy(Path(__file__).with_name("sweep_toy.py"), package / "papers/toy/__init__.py")
    (package / "site" / "_standalone.py").write_text(_QUICK_PAGE, encoding="utf-8")
    (root / "lib" / "sitecustomize.py").write_text(_NETWORK_WATCH, encoding="utf-8")
    (root / "_toc.yml").touch()
    (root / "data").mkdir()
    (root / "book").mkdir()
    tags = ("counterfactual", "parameters", "counterfactual", "remove-input")
    blank = {"cell_type": "code", "execution_count": None, "outputs": []}
    cells = [
        blank | {"id": f"c{i}", "source": source, "metadata": {"tags": [tags[i]]}}
        for i, source in enumerate(_CELLS)
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    notebook = {"nbformat": 4, "nbformat_minor": 5, "metadata": kernel, "cells": cells}
    (root / "book" / "toy.ipynb").write_text(json.dumps(notebook), encoding="utf-8")
    return root


class Project:
    """Runs commands from `home`. The toy logs its calls, and finds its gate, in `control`."""

    def __init__(self, folder):
        self.root = copy_project(folder / "project")
        self.home, self.control, self.scratch = (folder / n for n in ("home", "control", "tmp"))
        for path in (self.home, self.control, self.scratch):
            path.mkdir()
        self.output = self.home / "out"
        self.environment = {"TMPDIR": str(self.scratch), "TOY_CONTROL": str(self.control)}
        self.environment["PYTHONIOENCODING"] = "utf-8"  # of the logs
        self._started = []

    def write(self, **document):
        (self.home / "sweep.json").write_text(
            json.dumps({"chapter": "toy", **document}), encoding="utf-8"
        )

    def spawn(self, *arguments, root=None, cwd=None, **options):
        library = {"PYTHONPATH": str((root or self.root) / "lib")}
        log = self.control / f"log-{len(self._started)}"
        with log.open("w", encoding="utf-8") as file:
            process = subprocess.Popen(
                [sys.executable, *map(str, arguments)],
                cwd=cwd or self.home,
                env={**os.environ, **self.environment, **library},
                stdout=subprocess.DEVNULL,
                stderr=file,
                start_new_session=True,
                **options,
            )
        process.log = log
        self._started.append(process)
        return process

    def start(self, *options, **more):
        return self.spawn("-m", "scalebook", "sweep", "sweep.json", "-o", "out", *options, **more)

    def run(self, *options, status=0):
        """The standard error of a sweep that must end with this status."""
        return finish(self.start(*options), status)

    def table(self):
        return load_sweep(self.output).set_index("scenario")

    def calls(self, log="calls"):
        """(x, process id) for each solve that has begun."""
        path = self.control / log
        lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
        return [(float(x), int(pid)) for x, pid in map(str.split, lines)]

    def solved_since(self):
        """The values of x solved since the last call."""
        solved = sorted(x for x, _ in self.calls())
        (self.control / "calls").unlink(missing_ok=True)
        return solved

    def saved(self):
        journal = self.output / "journal.jsonl"
        return journal.read_text(encoding="utf-8").count('"results"') if journal.exists() else 0

    def open_gate(self):
        (self.control / "gate").touch()

    def hosts(self):
        return set((self.control / "hosts").read_text(encoding="utf-8").split())

    def close(self):
        self.open_gate()
        for process in self._started:
            for member in family(process) if process.poll() is None else []:
                with contextlib.suppress(psutil.Error):
                    member.kill()
            process.wait()


def finish(process, status=0):
    process.wait(PATIENCE)
    errors = process.log.read_text(encoding="utf-8")
    assert process.returncode == status, errors
    assert "Traceback" not in errors, errors
    return errors


def family(process):
    parent = psutil.Process(process.pid)
    return [parent, *parent.children(recursive=True)]


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found
