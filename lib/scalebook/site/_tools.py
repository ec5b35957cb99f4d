"""Running Sphinx and Jupyter Book, which need a process of their own."""

import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from scalebook.errors import RunError


def run_tool(module: str, arguments: Sequence[str], folder: Path, failure: str) -> None:
    """Call the module's `main` in the folder, and show its output only if it fails."""
    code = f"import sys, scalebook.site; from {module} import main; sys.exit(main(sys.argv[1:]))"
    finished = subprocess.run(
        [sys.executable, "-c", code, *arguments],
        cwd=folder,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if finished.returncode:
        raise RunError(f"{failure}:\n{finished.stderr.strip() or finished.stdout.strip()}")
