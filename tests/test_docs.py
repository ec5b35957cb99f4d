"""The examples in the README and the manual run, and their links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from scalebook import __version__
from scalebook._paths import root
from scalebook.cli import _commands
from scalebook.cli._arguments import protect_values
from scalebook.cli._main import _parser

PAGES = [root() / "README.md", *sorted((root() / "docs").glob("*.md"))]
# These have tests of their own, and here would be slow, block, or need the reader's files.
ONLY_PARSED = ("build", "lab", "refresh", "run", "assemble")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.fixture(params=PAGES, ids=lambda page: page.name)
def page(request, tmp_path, monkeypatch):
    """A page, with a fresh folder that holds the examples, as after the site's set-up."""
    shutil.copytree(root() / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return request.param


def test_examples_run(page, command):
    namespace = {"__name__": "example"}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)
    for line in "".join(blocks(page, "bash")).replace("\\\n", " ").splitlines():
        words = shlex.split(line.replace("python3 run.py", "scalebook"), comments=True)
        if not words or words == ["scalebook", "test"]:
            continue
        assert words[0] == "scalebook", f"put commands that cannot be run in a text block: {line}"
        if words[1] in ONLY_PARSED:
            assert _parser().parse_args(protect_values(words[1:])).command
        else:
            status, _, errors = command(*words[1:])
            assert status == 0, f"{line}\n{errors}"


def test_links_lead_somewhere(page):
    text = re.sub(
        r"```.*?```|``[^\n]*?``|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.S
    )
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_manual_lists_every_command():
    manual = (root() / "docs" / "commands.md").read_text(encoding="utf-8")
    commands = {path.stem for path in Path(_commands.__file__).parent.glob("[a-z]*.py")}
    assert "solve" in commands and commands <= set(re.findall(r"^\| `(\w+)", manual, re.M))


def test_the_documented_parameter_file_solves(command, tmp_path):
    (example,) = blocks(root() / "docs" / "formats.md", "yaml")
    (tmp_path / "example.yaml").write_text(example)
    assert command("solve", "quantity_bias", "-f", tmp_path / "example.yaml")[0] == 0


def test_the_citation_names_this_version():
    citation = (root() / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\nversion: {__version__}\n" in citation
