import shutil
from base64 import b64encode

import nbformat
import psutil
import pytest
from nbformat import v4

from scalebook import RunError, __version__
from scalebook._files import write_files
from scalebook._paths import root
from scalebook.display._output import VEGA_MIME
from scalebook.site import _recompute
from scalebook.site._build import _require_pdf_place
from scalebook.site._notebooks import read_notebook, tidy
from scalebook.site._tools import run_tool

PICTURE = root() / "docs" / "live-panel.png"


def test_build_recomputes_without_touching_the_sources(command, small_book, tmp_path):
    source = small_book("page", "print(1234 * 1001)")
    before = source.read_bytes()
    page = tmp_path / "out" / "html" / "book" / "page.html"
    status, output, _ = command("build", "-o", tmp_path / "out")
    assert status == 0 and (tmp_path / "out" / "html" / "index.html").as_uri() in output
    assert "1235234" in page.read_text(encoding="utf-8") and source.read_bytes() == before

    small_book("page", "1 / 0")
    status, _, errors = command("build", "-o", tmp_path / "out")
    assert status == 1 and "ZeroDivisionError" in errors
    assert "1235234" in page.read_text(encoding="utf-8")


def test_the_build_is_strict(command, small_book, tmp_path):
    source = small_book("page")
    source.with_name("references.md").write_text(
        "# References\n\n[broken](nowhere.md)\n", encoding="utf-8"
    )
    status, _, errors = command("build", "--stored", "-o", tmp_path / "out")
    assert status == 1 and "nowhere" in errors
    assert not (tmp_path / "out").exists()


TEXT_NOTEBOOK = "---\nfile_format: mystnb\n---\n# Text\n\n```{code-cell}\nprint(1234 * 1001)\n```\n"
CONTENTS = """
format: jb-book
root: book/page.ipynb
chapters:
  - file: book/references
    sections:
      - glob: notes/n*
      - url: https://example.org
  - file: book/text.md
"""


@pytest.fixture
def varied_book(small_book):
    """A book whose pages are listed in every way, with files beside them and a scratch notebook."""
    nested = small_book("nested", "import helper; print(helper.x * int(open('y.txt').read()))")
    scratch = small_book("Untitled", "1 / 0")
    page = small_book("page", "print(1234 * 1001)", "1 / 0")
    notebook = read_notebook(page)
    notebook.cells[0].source += "\n\n![A picture](images/picture.png) [Text](text.md)"
    notebook.cells[2].metadata.update(
        tags=["raises-exception"], mystnb={"number_source_lines": True}
    )
    nbformat.write(notebook, page)
    files = {
        "_toc.yml": CONTENTS.encode(),
        "_static/mine.css": b"p {}",
        "book/text.md": TEXT_NOTEBOOK.encode(),
        "book/images/picture.png": PICTURE.read_bytes(),
        "notes/helper.py": b"x = 1234",
        "notes/y.txt": b"1001",
    }
    write_files({root() / name: content for name, content in files.items()})
    nested.rename(root() / "notes/nested.ipynb")
    return scratch


def test_build_recomputes_every_listed_page_in_its_own_folder(command, varied_book, tmp_path):
    status, _, errors = command("build", "-o", tmp_path / "out")
    assert status == 0, errors
    site = tmp_path / "out/html"
    pages = ("book/page.html", "book/text.html", "notes/nested.html", "_sources/book/page.ipynb")
    for name in pages:
        assert "1235234" in (site / name).read_text(encoding="utf-8"), name
    for name in (*pages[:3], "search.html", "genindex.html"):
        assert f"scalebook {__version__}" in (site / name).read_text(encoding="utf-8"), name
    assert (site / "_images/picture.png").exists() and (site / "_static/mine.css").exists()
    assert not (site / "book/Untitled.html").exists()


def test_refresh_rewrites_only_the_listed_notebooks(command, varied_book, tmp_path):
    page, before = root() / "book/page.ipynb", varied_book.read_bytes()
    page.symlink_to(page.rename(tmp_path / "linked.ipynb"))
    page.chmod(0o600)
    status, output, errors = command("refresh")
    assert status == 0, errors
    assert sorted(output.splitlines()) == [str(page), str(root() / "notes/nested.ipynb")]
    assert varied_book.read_bytes() == before
    assert page.is_symlink() and page.stat().st_mode & 0o777 == 0o600
    cells = read_notebook(page).cells
    assert cells[1].outputs[0].text == "1235234\n" and cells[2].metadata.mystnb


def test_a_failed_page_ends_the_others(small_book, monkeypatch):
    monkeypatch.setattr(_recompute, "usable_cores", lambda: 2)
    pages = [small_book("endless", "import time; time.sleep(1e6)"), small_book("bad", "1 / 0")]
    before = psutil.Process().children()
    with pytest.raises(RunError, match="ZeroDivisionError"):
        _recompute.recompute(pages, print)
    assert set(psutil.Process().children()) <= set(before)


def plain_build(folder):
    run_tool("jupyter_book.cli.main", ["build", ".", "-W", "-q"], folder, "Failed")


def test_plain_jupyter_book_and_build_take_turns_under_any_path(command, small_book, tmp_path):
    small_book("page", "print(1)")
    folder = root().rename(tmp_path / "thesis [v2]")
    shutil.copytree(folder, tmp_path / "checkout")
    assert command("build", "--stored", "-o", folder / "_build")[0] == 0
    write_files({folder / "book/broken.ipynb": "{", folder / "_build/html/CNAME": "mine"})
    (folder / "book/references.md").write_text("# Changed\n", encoding="utf-8")
    plain_build(folder)
    assert "Changed" in (folder / "_build/html/book/references.html").read_text(encoding="utf-8")
    assert command("build", "--stored", "-o", folder / "_build")[0] == 0
    assert (folder / "_build/html/CNAME").exists()


def test_another_project_renders_as_if_scalebook_were_not_installed(tmp_path):
    chart = {VEGA_MIME: {"mark": "line"}, "image/png": b64encode(PICTURE.read_bytes()).decode()}
    output = v4.new_output("display_data", chart, metadata={"image/png": {"alt": "A chart"}})
    cells = [v4.new_markdown_cell("# Theirs"), v4.new_code_cell("chart", outputs=[output])]
    nbformat.write(tidy(v4.new_notebook(cells=cells)), tmp_path / "index.ipynb")
    write_files({tmp_path / "conf.py": "extensions = ['myst_nb']\nnb_execution_mode = 'off'"})
    run_tool("sphinx.cmd.build", ["-q", ".", "html"], tmp_path, "Failed")
    page = (tmp_path / "html/index.html").read_text(encoding="utf-8")
    assert 'src="_images/' in page and "scalebook" not in page


def test_a_pdf_without_a_browser_says_what_to_install(command, tmp_path, monkeypatch):
    monkeypatch.setenv("SCALEBOOK_BROWSER", str(tmp_path / "no-such-browser"))
    status, _, errors = command("build", "--pdf", "-o", tmp_path / "out")
    assert status == 1 and "install chromium" in errors


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_a_pdf_is_printed_and_the_readers_notes_in_it_are_kept(command, varied_book, tmp_path):
    options = ("build", "--stored", "--pdf", "-o", tmp_path / "out")
    status, _, errors = command(*options)
    assert status == 0 and "warning" not in errors
    pdf = tmp_path / "out" / "technology-and-scale.pdf"
    content = pdf.read_bytes()
    assert content.startswith(b"%PDF") and b"/Subtype /Image" in content
    _require_pdf_place(pdf.parent)
    unsealed = content.rpartition(b"%scalebook")[0].replace(b"(A page)", b"(Technology and Scale)")
    pdf.write_bytes(unsealed)  # as 0.1.0 wrote it
    _require_pdf_place(pdf.parent)
    for earlier in (content, unsealed):
        pdf.write_bytes(earlier + b"9 0 obj <</Type /Annot>> endobj\n%%EOF\n")
        status, _, errors = command(*options)
        assert status == 2 and pdf.name in errors and b"/Annot>>" in pdf.read_bytes()


def test_refresh_stores_outputs_and_is_repeatable(command, small_book):
    source = small_book("page", "print(1234 * 1001)")
    assert command("refresh", "page")[0] == 0
    first = source.read_text(encoding="utf-8")
    assert "1235234" in first and "papermill" not in first
    assert command("refresh")[0] == 0
    assert source.read_text(encoding="utf-8") == first
