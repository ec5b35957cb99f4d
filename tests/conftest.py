import compileall
import os
import shutil
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

import pytest
from filelock import FileLock

from scalebook import _paths
from scalebook.cli import main

# A test that moves the home folder keeps the compiled kernels and matplotlib's list of fonts.
os.environ.setdefault("XDG_CACHE_HOME", str(Path.home() / ".cache"))


@pytest.fixture
def command(capsys):
    """Run `scalebook ...` in this process; returns (status, standard output, standard error)."""

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def shown(monkeypatch):
    """The output bundles that a notebook would have displayed."""
    bundles = []
    monkeypatch.setattr("IPython.display.display", lambda bundle, **_: bundles.append(bundle))
    return bundles


@pytest.fixture
def small_book(tmp_path, monkeypatch):
    """Stand a quick book in for the real one: `small_book(page, *cells)` writes a notebook."""
    import nbformat

    from scalebook.site._notebooks import tidy

    real, folder = _paths.root(), tmp_path / "checkout"
    (folder / "book").mkdir(parents=True)
    for name in ("_config.yml", "book/references.bib"):
        shutil.copyfile(real / name, folder / name)
    (folder / "book/references.md").write_text("# References\n", encoding="utf-8")
    monkeypatch.setattr(_paths, "PACKAGE", folder / "lib" / "scalebook")

    def write(page, *sources):
        cells = [nbformat.v4.new_markdown_cell("# A page")]
        for source in sources:
            tags = ["parameters"] if source.startswith("# Parameters") else []
            cells.append(nbformat.v4.new_code_cell(source, metadata={"tags": tags}))
        path = folder / "book" / f"{page}.ipynb"
        nbformat.write(tidy(nbformat.v4.new_notebook(cells=cells)), path)
        contents = f"format: jb-book\nroot: book/{page}\nchapters:\n  - file: book/references\n"
        (folder / "_toc.yml").write_text(contents, encoding="utf-8")
        return path

    return write


@pytest.fixture
def snapshot():
    """Everything below a folder, hidden files included: bytes by relative name."""

    def take(folder):
        paths = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*")}
        return {name: path.is_file() and path.read_bytes() for name, path in paths.items()}

    return take


@dataclass
class Install:
    folder: Path
    command: list
    environment: dict

    def __call__(self, *arguments, cwd):
        finished = subprocess.run(
            [*self.command, *arguments],
            cwd=cwd,
            env=self.environment,
            capture_output=True,
            encoding="utf-8",
        )
        assert finished.returncode == 0, finished.stderr
        return finished.stdout


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """`made_once(name, fill)` is a folder that all workers share. The first to ask fills it."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def make(name, fill):
        folder, done = shared / name, shared / f"{name}.done"
        with FileLock(shared / f"{name}.lock"):
            if not done.exists():
                folder.mkdir(exist_ok=True)
                fill(folder)
                done.touch()
        return folder

    return make


@pytest.fixture(scope="session")
def installed(made_once):
    """A wheel built here, unpacked read-only ahead of the checkout on Python's path."""
    from hatchling.builders.wheel import WheelBuilder

    def install(folder):
        builder = WheelBuilder(str(_paths.root()))
        (wheel,) = builder.build(directory=str(folder.parent), versions=["standard"])
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(folder)
        compileall.compile_dir(folder, quiet=1)  # as an installer does
        for path in folder.rglob("*"):
            path.chmod(0o555)

    folder = made_once("site-packages", install)
    environment = os.environ | {"PYTHONPATH": str(folder)}
    environment.pop("SCALEBOOK_REPOSITORY", None)
    return Install(folder, [sys.executable, "-m", "scalebook"], environment)


@pytest.fixture(scope="session")
def site(installed, made_once):
    """The strict build of the book's stored outputs, by the installed wheel in an empty folder."""
    folder = made_once("site", lambda folder: installed("build", "--stored", cwd=folder))
    return folder / "_build" / "html"
