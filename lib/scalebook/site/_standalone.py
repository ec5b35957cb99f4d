"""An executed notebook as one HTML file that needs no other file and no network."""

import base64
import re
import shutil
import tempfile
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from scalebook._paths import root
from scalebook.site._notebooks import notebook_text
from scalebook.site._page import whole_page
from scalebook.site._tools import run_tool

_CONFIGURATION = """
extensions = ["myst_nb", "sphinxcontrib.bibtex", "scalebook.site._extension"]
html_theme = "basic"
templates_path = ["."]
html_permalinks = False
html_scaled_image_link = False
bibtex_bibfiles = ["references.bib"]
bibtex_default_style = "plain"
bibtex_reference_style = "author_year"
myst_enable_extensions = ["amsmath", "colon_fence", "dollarmath"]
nb_code_prompt_show = "Show code"
nb_code_prompt_hide = "Hide code"
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_ipywidgets_js = {}
"""
_BIBLIOGRAPHY = "```{bibliography}\n```"


def standalone_page(
    notebook: NotebookNode, name: str, title: str = "Technology and Scale", opening: str = ""
) -> str:
    """The page, with its pictures inside it. The HTML in `opening` stands above the notebook."""
    with tempfile.TemporaryDirectory(prefix="scalebook-") as scratch:
        built = _sphinx(notebook, name, Path(scratch))

        def embed(match: re.Match[str]) -> str:
            picture = base64.b64encode((built / match[2]).read_bytes()).decode()
            return f'{match[1]}src="data:image/png;base64,{picture}"'

        body = (built / "index.html").read_text(encoding="utf-8")
        body = re.sub(r'(<img [^>]*?)src="(_images/\w+\.png)"', embed, body)
        styles = (built / "_static/pygments.css").read_text(encoding="utf-8")
    return whole_page(title, opening + body, styles)


def _sphinx(notebook: NotebookNode, name: str, folder: Path) -> Path:
    page = NotebookNode(notebook, cells=[*notebook.cells, new_markdown_cell(_BIBLIOGRAPHY)])
    (folder / "index.ipynb").write_text(notebook_text(page), encoding="utf-8")
    (folder / "conf.py").write_text(_CONFIGURATION, encoding="utf-8")
    (folder / "page.html").write_text("{{ body }}", encoding="utf-8")
    shutil.copyfile(root() / "book" / "references.bib", folder / "references.bib")
    # Not strict: links to other chapters have no target here, and become plain text.
    arguments = ["-q", "-b", "html", ".", "_build/html"]
    run_tool("sphinx.cmd.build", arguments, folder, f"Could not make the page of {name}")
    return folder / "_build" / "html"
