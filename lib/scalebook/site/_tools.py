"""Running Sphinx, Jupyter Book and kernels, which need a process of their own."""

import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from scalebook.errors import RunError

# -P keeps a random.py or scalebook.py in the current folder from standing in for the real one.
PYTHON = (sys.executable, "-P")
# Starts a line of a tool's standard error that the user should see even if all went well.
NOTICE = "Notice: "


def child_environment() -> dict[str, str]:
    """This process's environment, with a module path that means the same in any folder."""
    environment = dict(os.environ)
    if folders := environment.get("PYTHONPATH"):
        absolute = (str(Path(folder).absolute()) for folder in folders.split(os.pathsep))
        environment["PYTHONPATH"] = os.pathsep.join(absolute)
    return environment


def run_tool(
    module: str,
    arguments: Sequence[str],
    folder: Path,
    failure: str,
    environment: Mapping[str, str] | None = None,
) -> None:
    """Call the module's `main` in the folder, and show its output only if it fails."""
    code = "from scalebook._collector import collect_rarely; collect_rarely(); "
    code += f"import sys, scalebook.site; from {module} import main; sys.exit(main(sys.argv[1:]))"
    finished = subprocess.run(
        [*PYTHON, "-c", code, *arguments],
        cwd=folder,
        env={**child_environment(), **(environment or {})},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if finished.returncode:
        raise RunError(f"{failure}:\n{finished.stderr.strip() or finished.stdout.strip()}")
    for line in finished.stderr.splitlines():
        if line.startswith(NOTICE):
            print(line, file=sys.stderr)
