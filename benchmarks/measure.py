"""Timing, memory, and the report that every benchmark prints."""

import os
import platform
import resource
import statistics
import sys
import time
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")


def timed(work: Callable[[], Result], repeats: int = 1, warm: bool = True) -> tuple[float, Result]:
    """The median wall time in seconds, after one untimed call if `warm`, and the last result."""
    if warm:
        work()
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), result


def peak_megabytes() -> float:
    """The most memory that this process has held so far."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


class Report:
    """Prints figures as they come, and remembers whether every target was met."""

    def __init__(self, title: str) -> None:
        self.missed = 0
        print(f"{title}: Python {platform.python_version()}, {os.cpu_count()} cores")

    def figure(self, name: str, value: float, unit: str = "") -> None:
        print(f"  {name}: {_number(value)} {unit}".rstrip(), flush=True)

    def at_least(self, name: str, value: float, target: float) -> None:
        self._judge(name, value, f"at least {_number(target)}", value >= target)

    def at_most(self, name: str, value: float, target: float) -> None:
        self._judge(name, value, f"at most {_number(target)}", value <= target)

    def finish(self) -> None:
        sys.exit(1 if self.missed else 0)

    def _judge(self, name: str, value: float, target: str, met: bool) -> None:
        self.missed += not met
        print(f"  {name}: {_number(value)} ({target}: {'met' if met else 'MISSED'})", flush=True)


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
