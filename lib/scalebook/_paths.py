"""Where the book's own files are, in a checkout or an installed wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent


def in_checkout() -> bool:
    return PACKAGE.parent.name == "lib" and (PACKAGE.parents[1] / "_toc.yml").is_file()


def root() -> Path:
    """The folder that holds book/, data/, _config.yml and _toc.yml."""
    return PACKAGE.parents[1] if in_checkout() else PACKAGE / "_root"


def notebook_path(page: str) -> Path:
    return root() / "book" / f"{page}.ipynb"


def notebook_pages() -> list[str]:
    """The names of the book's notebooks: the chapters, and pages that span them."""
    return sorted(path.stem for path in (root() / "book").glob("*.ipynb"))
