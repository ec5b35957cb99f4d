import shutil
import subprocess
import sys

import pytest

from scalebook._paths import notebook_path, root


def test_build_recomputes_without_touching_the_sources(command, small_book, tmp_path):
    source = small_book("page", "print(1234 * 1001)")
    before = source.read_bytes()
    page = tmp_path / "out" / "html" / "book" / "page.html"
    status, output, _ = command("build", "-o", tmp_path / "out")
    assert status == 0 and (tmp_path / "out" / "html" / "index.html").as_uri() in output
    assert "1235234" in page.read_text() and source.read_bytes() == before

    small_book("page", "1 / 0")
    status, _, errors = command("build", "-o", tmp_path / "out")
    assert status == 1 and "ZeroDivisionError" in errors
    assert "1235234" in page.read_text()


def test_the_build_is_strict(command, small_book, tmp_path):
    source = small_book("page")
    source.with_name("references.md").write_text("# References\n\n[broken](nowhere.md)\n")
    status, _, errors = command("build", "--stored", "-o", tmp_path / "out")
    assert status == 1 and "nowhere" in errors
    assert not (tmp_path / "out").exists()


def test_build_never_replaces_a_folder_of_other_files(command, tmp_path):
    (tmp_path / "html").mkdir()
    (tmp_path / "html" / "thesis.html").write_text("mine")
    assert command("build", "-o", tmp_path)[0] == 2
    assert (tmp_path / "html" / "thesis.html").read_text() == "mine"


def test_a_pdf_without_a_browser_says_what_to_install(command, tmp_path, monkeypatch):
    monkeypatch.setenv("SCALEBOOK_BROWSER", str(tmp_path / "no-such-browser"))
    status, _, errors = command("build", "--pdf", "-o", tmp_path / "out")
    assert status == 1 and "install chromium" in errors


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_a_pdf_is_printed(command, small_book, tmp_path):
    small_book("page", "print(1)")
    status, _, errors = command("build", "--stored", "--pdf", "-o", tmp_path / "out")
    assert status == 0 and "warning" not in errors
    assert (tmp_path / "out" / "technology-and-scale.pdf").read_bytes().startswith(b"%PDF")


def test_refresh_stores_outputs_and_is_repeatable(command, small_book):
    source = small_book("page", "print(1234 * 1001)")
    assert command("refresh", "page")[0] == 0
    first = source.read_text()
    assert "1235234" in first and "papermill" not in first
    assert command("refresh")[0] == 0
    assert source.read_text() == first


def test_one_edited_number_in_a_stored_table_fails_nbval(tmp_path):
    stored = notebook_path("it_returns_to_scale").read_text(encoding="utf-8")
    cell = "<td>0.5889</td>"
    assert cell in stored
    edited = stored.replace(cell, "<td>0.5888</td>", 1)
    (tmp_path / "edited.ipynb").write_text(edited, encoding="utf-8")
    shutil.copyfile(root() / "conftest.py", tmp_path / "conftest.py")
    nbval = [sys.executable, "-m", "pytest", "-q", "--nbval", "--nbval-current-env", "edited.ipynb"]
    finished = subprocess.run(nbval, cwd=tmp_path, capture_output=True, text=True)
    assert finished.returncode == 1
    assert "1 failed" in finished.stdout and "mismatch 'text/html'" in finished.stdout
