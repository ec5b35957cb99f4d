"""Garbage collection in the processes that are ours, and never in a reader's own program."""

import atexit
import gc


def collect_rarely() -> None:
    """Imports make many objects that never die, and the collector would keep searching them."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
