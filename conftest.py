"""Settings for nbval, which must sit above book/."""

from scalebook.display._output import VEGA_MIME
from scalebook.papers._record import RESULT_MIME


def pytest_collectstart(collector):
    # nbval compares JSON exactly, to digits that differ between machines. The same numbers are
    # compared in the tables, and tests/test_chapters.py checks the stored record with a tolerance.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("stderr", RESULT_MIME, VEGA_MIME)
