"""Imports run one way, and every paper has one shape. Imports inside functions count too."""

import ast
from fnmatch import fnmatchcase
from importlib.util import resolve_name

import pytest

from scalebook import papers
from scalebook._paths import PACKAGE

# From the bottom up. A module may import those of its own layer and below.
LAYERS = {
    "helpers": (
        "__init__", "errors", "_collector", "_cores", "_files", "_names", "_paths", "_version",
        "_warnings",
    ),
    "core": ("core", "numerics"),
    "readers": ("readers", "measures", "facts"),
    "models": ("papers", "_provenance"),
    "analysis": ("analysis",),
    "display": ("display", "ledger", "papers.*._ledger", "papers.*.exhibits", "papers.*.figures"),
    "batch": ("batch", "site"),
    "commands": ("cli", "__main__"),
}  # fmt: skip
ENTRIES = {"__init__", "_parameters", "_model", "_data", "_fit", "_ledger", "exhibits", "figures"}
DRAWING = {"matplotlib", "IPython", "ipywidgets", "nbformat", "papermill"}
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path
    for path in PACKAGE.rglob("[!.]*.py")
    if ".ipynb_checkpoints" not in path.parts
}


def layer(module):
    """The position of the highest layer that names the module or a package above it."""
    named = [
        position
        for position, patterns in enumerate(LAYERS.values())
        if any(fnmatchcase(f"{module}.", f"{pattern}.*") for pattern in patterns)
    ]
    assert named, f"Give {module} a place in LAYERS."
    return max(named)


def paper(module):
    parts = module.split(".")
    return parts[1] if parts[0] == "papers" and parts[1] in papers.chapters() else None


def imports(module, source):
    """Each imported name in full, such as scalebook.core.Result."""
    package = f"scalebook.{module}".rpartition(".")[0]
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{origin}.{alias.name}" for alias in node.names)


def faults(module, source):
    names, own = list(LAYERS), layer(module)
    # A paper's own calibration may call the shared one.
    ceiling = names.index("analysis") if fnmatchcase(f"{module}.", "papers.*._fit.*") else own
    for name in imports(module, source):
        package, _, target = name.partition(".")
        if package in DRAWING and own < names.index("display"):
            yield f"{module} imports {package}, which is for exhibits and figures."
        if package != "scalebook" or not any(
            x.split(".")[0] == target.split(".")[0] for x in MODULES
        ):
            continue
        if layer(target) > ceiling:
            yield f"{module} ({names[own]}) imports {target} ({names[layer(target)]})."
        user, used = paper(module), paper(f"{target}.")
        shared = (user, used) == ("firm_panel", "it_returns_to_scale")
        if used not in (None, user) and not shared and own < names.index("commands"):
            yield f"{module} imports the paper {used}."


def test_imports_run_one_way():
    found = [x for name, path in MODULES.items() for x in faults(name, path.read_bytes())]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("module", "source"),
    [
        ("core._solution", "def f():\n    from scalebook import display"),
        ("numerics._kernel", "import scalebook.site._build"),
        ("analysis._compare", "from ..ledger import check"),
        ("analysis._compare", "from scalebook.papers import intangibles"),
        ("papers.intangibles._model.firm", "from .. import figures"),
        ("papers.intangibles._model.firm", "from scalebook.analysis import calibrate"),
        ("papers.intangibles._parameters", "from scalebook.batch import run"),
        ("papers.intangibles._fit", "import matplotlib.pyplot as plt"),
        ("papers.intangibles.exhibits", "from scalebook.papers.quantity_bias import solve"),
        ("site._build", "from scalebook.cli import main"),
    ],
)
def test_a_wrong_import_is_found(module, source):
    assert len(list(faults(module, source))) == 1


@pytest.mark.parametrize("chapter", papers.chapters())
def test_a_paper_has_only_the_usual_entries(chapter):
    others = {name.split(".")[2] for name in MODULES if paper(name) == chapter} - ENTRIES
    assert not others, f"In {chapter}, move {sorted(others)} under one of {sorted(ENTRIES)}."
