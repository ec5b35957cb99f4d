"""Settings for nbval, which must sit above book/."""

import sys

from scalebook.display._output import VEGA_MIME
from scalebook.papers._record import RESULT_MIME


def pytest_collectstart(collector):
    # nbval compares JSON exactly, to digits that differ between machines. The same numbers are
    # compared in the tables, and tests/test_chapters.py checks the stored record with a tolerance.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("stderr", RESULT_MIME, VEGA_MIME)


def pytest_collection_modifyitems(items):
    # These cells hold digits of the intangibles model that move with the libraries pinned for
    # other Pythons. They always run, and are compared on the Python that stored them.
    if sys.version_info[:2] != (3, 11):
        for item in items:
            if hasattr(item, "cell") and "version-sensitive" in item.cell.metadata.get("tags", []):
                item.options["check"] = False
