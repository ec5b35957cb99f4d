"""Building the site from a copy of the sources."""

import shutil
import sys
import tempfile
from pathlib import Path

import yaml

from scalebook._files import require_writable_folder, write_files
from scalebook._paths import root
from scalebook.errors import InputError
from scalebook.site._pdf import find_browser, print_book
from scalebook.site._tools import run_tool

PDF_NAME = "technology-and-scale.pdf"
_SPHINX_MARK = ".buildinfo"


def build(output: Path, stored: bool = False, pdf: bool = False) -> Path:
    """Build `output`/html and return its front page. An earlier site stays if this one fails."""
    site = output / "html"
    require_writable_folder(site)
    if site.exists() and any(site.iterdir()) and not (site / _SPHINX_MARK).exists():
        raise InputError(f"{site} holds files that are not a built book. Choose another folder.")
    browser = find_browser() if pdf else None
    with tempfile.TemporaryDirectory(prefix="scalebook-") as scratch:
        sources = Path(scratch)
        notebooks = _copy_sources(sources)
        if not stored:
            from scalebook.site._recompute import recompute

            # The closing pages solve every model and take longest, so they start first.
            for path, text in recompute(notebooks[::-1]):
                path.write_text(text, encoding="utf-8")
        built = _jupyter_book(sources)
        if browser:
            print("Printing the PDF.", file=sys.stderr)
            write_files({output / PDF_NAME: print_book(notebooks, browser)})
        _install(built, site)
    return site.resolve() / "index.html"


def _copy_sources(folder: Path) -> list[Path]:
    """Copy the book into the folder, and return the notebooks that its contents list."""
    (folder / "book").mkdir()
    files = [path for path in (root() / "book").iterdir() if path.is_file()]
    for source in (root() / "_config.yml", root() / "_toc.yml", *files):
        # copyfile leaves permissions behind, so a read-only install gives a writable copy.
        shutil.copyfile(source, folder / source.relative_to(root()))
    contents = yaml.safe_load((folder / "_toc.yml").read_text(encoding="utf-8"))
    parts = contents.get("parts", [contents])
    pages = [contents["root"], *(page["file"] for part in parts for page in part["chapters"])]
    return [path for page in pages if (path := folder / f"{page}.ipynb").exists()]


def _jupyter_book(sources: Path) -> Path:
    """Run the strict build, in which any warning is a failure."""
    print("Building the site.", file=sys.stderr)
    arguments = ["build", ".", "-W", "-n", "--keep-going", "-q"]
    run_tool("jupyter_book.cli.main", arguments, sources, "Jupyter Book failed")
    return sources / "_build" / "html"


def _install(built: Path, site: Path) -> None:
    """Copy next to the site first, so that the swap is two renames on one disk."""
    site.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=site.parent) as scratch:
        new, old = Path(scratch, "new"), Path(scratch, "old")
        shutil.copytree(built, new)
        if site.exists():
            site.rename(old)
        new.rename(site)
