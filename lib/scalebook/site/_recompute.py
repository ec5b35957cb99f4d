"""Executing several of the book's notebooks side by side."""

import os
import sys
import time
from collections.abc import Iterator, Sequence
from multiprocessing.pool import ThreadPool
from pathlib import Path

from tqdm import tqdm

from scalebook.errors import RunError, ScalebookError
from scalebook.site._execute import execute
from scalebook.site._notebooks import notebook_text, read_notebook


def recompute(paths: Sequence[Path]) -> Iterator[tuple[Path, str]]:
    """Each notebook's path and freshly executed text, as it finishes."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1

    def one(path: Path) -> tuple[Path, str, float]:
        started = time.perf_counter()
        try:
            notebook = execute(read_notebook(path), name=path.stem)
        except ScalebookError as error:
            raise RunError(f"Could not recompute {path.name}. {error}") from None
        return path, notebook_text(notebook), time.perf_counter() - started

    # The work is in the kernels, so threads suffice to keep the cores busy.
    with (
        ThreadPool(max(1, min(cores, len(paths)))) as pool,
        tqdm(total=len(paths), desc="Recomputing", unit="page", disable=None) as bar,
    ):
        for done, (path, text, seconds) in enumerate(pool.imap_unordered(one, paths), start=1):
            bar.update()
            bar.write(f"[{done}/{len(paths)}] {path.stem} ({seconds:.0f} s)", file=sys.stderr)
            yield path, text
