"""The order of the tests, and settings for nbval, which must sit above book/."""

import re

import pytest
from nbformat import from_dict

from scalebook._collector import collect_rarely
from scalebook._cores import usable_cores
from scalebook.display._output import VEGA_MIME
from scalebook.display._summary import summaries_agree
from scalebook.papers._record import RESULT_MIME
from scalebook.site._contents import listed_notebooks

# Slow files go first, so that the workers finish together. The first two do the work that others
# would wait for or repeat: compiling the largest kernels, and building the site.
FIRST = (
    "book/intangibles", "tests/site/test_whole_site", "book/", "tests/release/test_copied",
    "tests/papers/", "tests/test_new_paper", "tests/batch/", "tests/site/", "tests/test_",
    "tests/browser/", "tests/release/",
)  # fmt: skip


def pytest_configure(config):
    collect_rarely()
    # A kernel named python3 may belong to another environment.
    if hasattr(config.option, "nbval") and not config.option.nbval_kernel_name:
        config.option.nbval_current_env = True


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    return min(usable_cores(), 4)  # each worker starts kernels and sweeps of its own


def pytest_ignore_collect(collection_path):
    # A reader's scratch notebooks are not ours to run. One named on the command line still is.
    if collection_path.suffix == ".ipynb" and collection_path.resolve() not in listed_notebooks():
        return True
    return None


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [*map(item.nodeid.startswith, FIRST), True].index(True))


def pytest_collectstart(collector):
    # nbval compares JSON exactly, to digits that differ between machines. The same numbers are
    # compared as text, and tests/test_chapters.py checks the stored record with a tolerance.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += (RESULT_MIME, VEGA_MIME)


def pytest_itemcollected(item):
    # A notebook's cells must share a worker, and a paper's tests share solutions. The costliest
    # ledger and claims in test_chapters.py reuse those of intangibles.
    folder, file = item.path.parent, item.path.name
    group = folder.name if folder.parent.name == "papers" else f"{folder.name}/{file}"
    item.add_marker(pytest.mark.xdist_group("intangibles" if file == "test_chapters.py" else group))
    if compare := getattr(item, "compare_outputs", None):
        item.compare_outputs = lambda fresh, stored: compare(
            comparable(fresh, stored), comparable(stored, stored)
        )


def comparable(outputs, stored):
    """The outputs less what may differ: stray standard error, and a figure's last digits."""
    stored_figures = (one.data.get("text/plain", "") for one in stored if is_figure(one))
    kept = []
    for output in map(from_dict, outputs):
        if output.get("name") == "stderr":
            output.text = "\n".join(re.findall("ModelWarning: .*", output.text))
            if not output.text:
                continue
        elif is_figure(output):
            text = next(stored_figures, "")
            if summaries_agree(output.data.get("text/plain", ""), text):
                output.data["text/plain"] = text
        kept.append(output)
    return kept


def is_figure(output):
    return "image/png" in output.get("data", {})
