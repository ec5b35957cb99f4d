"""The whole book from a cold numba cache, then again, and whether the numbers repeat."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import Report, timed


def articles(site: Path) -> dict[str, str]:
    """Each page's text, with the data of its slider charts."""
    pages = {path.name: path.read_text(encoding="utf-8") for path in site.glob("book/*.html")}
    return {name: re.sub(r"<img[^>]*>|href=\"[^\"]*\"", "", page) for name, page in pages.items()}


def main() -> None:
    report = Report("Building the book")
    with tempfile.TemporaryDirectory() as scratch:
        environment = os.environ | {"NUMBA_CACHE_DIR": f"{scratch}/kernels"}

        def build() -> dict[str, str]:
            command = [sys.executable, "-m", "scalebook", "build"]
            subprocess.run(command, cwd=scratch, env=environment, check=True)
            return articles(Path(scratch, "_build", "html"))

        cold, first = timed(build, warm=False)
        warm, second = timed(build, warm=False)
    report.at_most("first build, compiling every kernel, seconds", cold, 300)
    report.at_most("second build, seconds", warm, 300)
    report.at_least("pages compared", len(first), 1)
    report.at_most("pages that differ", sum(first[name] != second[name] for name in first), 0)
    report.finish()


if __name__ == "__main__":
    main()
