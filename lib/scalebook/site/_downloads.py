"""What the site offers to download: the package, its examples, and the files that pages cite."""

import re
import shutil
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from scalebook._paths import PACKAGE
from scalebook._version import __version__

WHEEL = f"scalebook-{__version__}-py3-none-any.whl"
EXAMPLES = "examples.zip"
_WHEEL_AS_WRITTEN = "scalebook-VERSION-py3-none-any.whl"
_ALWAYS = (
    *("pyproject.toml", "constraints.txt", "README.md", "LICENSE", "_config.yml", "_toc.yml"),
    *("book/references.bib", "data/published/*.csv", "docs/*.png", "examples/*.yaml"),
    *("benchmarks/**/*.py", "scripts/*.py", "examples/lucas/*.py", "examples/lucas/*.ipynb"),
)


def project_files(folder: Path) -> set[str]:
    """The files beside the pages that are the project's to publish.

    A reader may keep confidential data in a checkout, so a data file or an example goes out only
    if data/README.md, which gives its source and rights, names it or its folder.
    """
    files = {file for pattern in _ALWAYS for file in folder.glob(pattern)}
    notes = folder / "data" / "README.md"
    text = notes.read_text(encoding="utf-8-sig") if notes.is_file() else ""
    for name in re.findall(r"`(examples/\w[\w.-]*/?|\w[\w.-]*)`", text):
        named = folder / name if "/" in name else notes.with_name(name)
        files |= {named, *named.glob("*.csv")}
    return {file.relative_to(folder).as_posix() for file in files if file.is_file()}


def offers(env: Any, path: str) -> bool:
    """Whether the site may hold this path of the project. If so, it will."""
    offered = path in (WHEEL, EXAMPLES) or path in project_files(Path(env.srcdir))
    if offered:
        vars(env).setdefault("scalebook_downloads", set()).add(path)
    return offered


def _name_the_wheel(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = source[0].replace(_WHEEL_AS_WRITTEN, WHEEL)


def _write_downloads(app: Sphinx, error: Exception | None) -> None:
    folder, site = Path(app.srcdir), Path(app.outdir)
    for path in () if error else getattr(app.env, "scalebook_downloads", ()):
        if path == WHEEL:
            pages = {str(app.env.doc2path(page, False)) for page in app.env.found_docs}
            # Those that a notebook drew are in the build's own folder.
            pictures = {x for x in app.env.images if not re.search(r"^/|\.\./|_build/", x)}
            _write_wheel(folder, project_files(folder) | pages | pictures, site)
        elif path == EXAMPLES:
            with zipfile.ZipFile(site / path, "w") as archive:
                for name in sorted(project_files(folder)):
                    if name.startswith("examples/"):
                        entry = zipfile.ZipInfo(name)  # undated, so that builds are the same
                        entry.external_attr = 0o644 << 16
                        archive.writestr(entry, (folder / name).read_bytes())
        elif (folder / path).is_file():
            _copy(folder / path, site / path)


def _write_wheel(folder: Path, names: set[str], site: Path) -> None:
    """Lay the files out as in a checkout, wherever they are, and pack them as pip would."""
    from hatchling.builders.wheel import WheelBuilder

    with tempfile.TemporaryDirectory(prefix="scalebook-") as scratch:
        for name in names:
            _copy(folder / name, Path(scratch, name))
        for file in PACKAGE.rglob("*"):
            inner = file.relative_to(PACKAGE)
            is_stray = any(x in ("_root", "__pycache__") or x[0] == "." for x in inner.parts)
            if file.is_file() and not is_stray:
                _copy(file, Path(scratch, "lib", "scalebook", inner))
        list(WheelBuilder(scratch).build(directory=str(site), versions=["standard"]))


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def setup(app: Sphinx) -> None:
    app.connect("source-read", _name_the_wheel)
    app.connect("build-finished", _write_downloads)
