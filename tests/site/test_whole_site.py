"""The real site, built by an installed copy: its links, and the way to a running chapter."""

import functools
import html
import os
import re
import shutil
import subprocess
import sysconfig
import zipfile
from urllib.parse import unquote, urlsplit

import pytest

from scalebook._paths import root
from scalebook.site._contents import listed_pages
from scalebook.site._downloads import EXAMPLES, WHEEL
from scalebook.site._notebooks import notebook_text, read_notebook


@functools.cache
def text(page):
    return page.read_text(encoding="utf-8")


def pages(site):
    return [page for page in site.rglob("*.html") if "_static" not in page.parts]


def test_no_link_is_dead_and_nothing_is_loaded_from_elsewhere(site):
    dead = []
    for page in pages(site):
        for tag, address in set(re.findall(r'<(\w+)\s[^>]*?\b(?:href|src)="([^"]*)"', text(page))):
            link = urlsplit(html.unescape(address))
            target = (page.parent / unquote(link.path)).resolve() if link.path else page
            if link.scheme or link.netloc:
                is_sound = tag == "a" or link.scheme == "data"
            else:
                anchor = f'id="{unquote(link.fragment)}"'
                is_sound = target.is_file() and (not link.fragment or anchor in text(target))
            if not is_sound:
                dead.append(f"{page.relative_to(site)}: {address}")
    assert dead == []


def test_there_is_no_button_for_a_repository_without_an_address(site):
    page = text(site / "book/it_returns_to_scale.html")
    assert not re.search("mybinder|launch-button|repository-button|issues-button", page)


def test_the_whole_manual_is_in_the_contents():
    assert set((root() / "docs").glob("*.md")) <= set(listed_pages())


def test_the_index_lists_the_public_names(site):
    assert "docs/api.html#scalebook.analysis.calibrate" in text(site / "genindex.html")


def test_no_page_installs_by_the_bare_name(site):
    for page in pages(site):
        words = html.unescape(re.sub("<[^>]*>", "", text(page)))
        assert not re.search(r"install (-\S+ )*['\"]?scalebook(?![-\w])", words), page


def test_the_offered_package_is_the_one_that_pip_makes_of_a_checkout(site, installed):
    """If a data file is missing here, name it in data/README.md."""
    files = [x for x in installed.folder.rglob("*") if x.is_file() and x.suffix != ".pyc"]
    made = {x.relative_to(installed.folder).as_posix(): x for x in files}
    with zipfile.ZipFile(site / WHEEL) as offered:
        assert set(offered.namelist()) == set(made)
        changed = [x for x in offered.namelist() if offered.read(x) != made[x].read_bytes()]
    assert [name for name in changed if not name.endswith("RECORD")] == []


def test_every_example_that_a_page_names_can_be_had(site):
    offered = zipfile.ZipFile(site / EXAMPLES).namelist()
    for page in listed_pages():
        for name in re.findall(r"(?<![\w-])examples/[\w/]+\.\w+", text(page)):
            assert name in offered, page.name


@pytest.mark.skipif(not shutil.which("bash"), reason="the page's commands are for a Unix shell")
def test_the_set_up_page_leads_to_a_running_chapter(site, tmp_path):
    page, chapter = text(site / "book/setup.html"), "it_returns_to_scale.ipynb"
    downloads = re.findall(r'class="scalebook-file[^>]* href="([^"]+)"', page)
    for address in [*downloads, f"../_sources/book/{chapter}"]:
        shutil.copy(site / "book" / address, tmp_path)
    blocks = re.findall(r'class="highlight-bash.*?<pre>(.*?)</pre>', page, re.S)
    install, *uses = (html.unescape(re.sub("<[^>]*>", "", block)) for block in blocks)
    # So that no network is needed, the new environment borrows the dependencies from this one.
    borrow = f"""
        packages=$(echo .venv/lib/python*/site-packages)
        echo '{sysconfig.get_path("purelib")}' > $packages/borrowed.pth
        jupyter() {{ shift; python -c 'from nbclient.cli import main; main()' "$@"; }}
    """
    check = "python -c 'import scalebook; print(scalebook.__file__)'"
    script = [install, borrow, *(block for block in uses if " lab " not in block), check]
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}
    environment |= {"PIP_NO_INDEX": "1", "PIP_NO_DEPS": "1"}
    environment["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.defpath])
    # nbval runs the whole chapter. Here it ends with a table, whose stored copy is marked.
    notebook, number = read_notebook(tmp_path / chapter), "<td>0.5889</td>"
    last = [number in str(cell.get("outputs")) for cell in notebook.cells].index(True)
    del notebook.cells[last + 1 :]
    (tmp_path / chapter).write_text(notebook_text(notebook).replace("<td>", "<td >"), "utf-8")

    finished = subprocess.run(
        ["bash", "-ec", "\n".join(script)],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        encoding="utf-8",
    )
    assert finished.returncode == 0, finished.stderr
    assert finished.stdout.splitlines()[-1].startswith(str(tmp_path / ".venv"))
    assert (tmp_path / "examples/quantity_bias.yaml").is_file()
    outputs = str([cell.get("outputs") for cell in read_notebook(tmp_path / chapter).cells])
    assert number in outputs
