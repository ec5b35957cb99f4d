#!/usr/bin/env python3
"""Run scalebook from a checkout: install what the command needs in .venv, then hand over.

    python3 run.py build    recompute the book and build the site
    python3 run.py test     run the tests, and nbval on the book's notebooks
    python3 run.py install  install every package at once, for work offline
    python3 run.py --help   list the other commands

Only the standard library is used here, since nothing else is installed yet.
"""

from __future__ import annotations

import hashlib
import os
import platform
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
STAMP = VENV / "scalebook.stamp"
# Large packages, each with the one command or flag that needs it.
ON_DEMAND = {"jupyterlab": "lab", "distributed": "--scheduler"}
# The pinned packages have wheels for these Pythons, and none for Intel Macs.
OLDEST, NEWEST = (3, 11), (3, 14)
SUPPORTED = (
    "scalebook installs on Python {}.{} to {}.{}, ".format(*OLDEST, *NEWEST)
    + "on Linux, x86-64 Windows and Macs with Apple silicon. "
    + f"This is Python {platform.python_version()} on {platform.system()} {platform.machine()}."
)


def fingerprint() -> str:
    """What the environment depends on: the package lists, and where the checkout is."""
    lists = [(ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")]
    return hashlib.sha256(b"\0".join([*lists, os.fsencode(ROOT)])).hexdigest()


def succeeds(*command: str) -> bool:
    """Run a set-up step, keeping standard output free for the command's own results."""
    return subprocess.call(command, cwd=ROOT, stdout=sys.stderr) == 0


def requirements(arguments: list[str]) -> list[str]:
    """The packages that this command line needs."""
    import tomllib  # here, so that an older Python gets as far as our message

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    if arguments[:1] in (["install"], ["test"]):
        return project["dependencies"] + project["optional-dependencies"]["dev"]
    words = {*arguments[:1], *(word.partition("=")[0] for word in arguments if word[:2] == "--")}
    unwanted = {package for package, word in ON_DEMAND.items() if word not in words}
    return [x for x in project["dependencies"] if re.split(r"[^\w.-]", x)[0] not in unwanted]


def prepare_environment(needed: list[str]) -> None:
    """Add to .venv what it lacks. The stamp holds the fingerprint, then what was installed."""
    stamp = (
        STAMP.read_text("utf-8").splitlines() if Path(PYTHON).exists() and STAMP.exists() else []
    )
    present = stamp[1:] if stamp[:1] == [fingerprint()] else []
    if not (missing := [requirement for requirement in needed if requirement not in present]):
        return
    if sys.version_info[:2] > NEWEST or (sys.platform, platform.machine()) == ("darwin", "x86_64"):
        print(f"{SUPPORTED} Trying anyway.", file=sys.stderr)
    if present:
        print(f"Adding {', '.join(missing)} to {VENV}.", file=sys.stderr)
    else:
        print(f"Setting up {VENV} (over 1 GB; needed once).", file=sys.stderr)
    pip = (PYTHON, "-m", "pip")
    if not (Path(PYTHON).exists() and succeeds(*pip, "--version")):
        if not succeeds(sys.executable, "-m", "venv", "--clear", str(VENV)):
            sys.exit("Could not create .venv. On Debian and Ubuntu, install python3-venv first.")
        present = []
    wanted = list(dict.fromkeys(present + needed))

    def installs(*installer: str) -> bool:
        return succeeds(*installer, "-c", "constraints.txt", *wanted) and (
            bool(present) or succeeds(*installer, "--no-deps", "-e", ".")
        )

    uv = (PYTHON, "-m", "uv", "pip", "install", "-q", "--python", PYTHON, "--compile-bytecode")
    # uv is several times faster, but only pip reads a mirror configured in pip.conf.
    installed = succeeds(*pip, "install", "-q", "uv") and installs(*uv)
    succeeds(*pip, "uninstall", "-q", "-y", "uv")  # 40 MB that no command uses
    if not installed and not installs(*pip, "install"):
        sys.exit(f"Could not install the packages; the messages above say why.\n{SUPPORTED}")
    STAMP.write_text("\n".join([fingerprint(), *wanted]), "utf-8")


def test(arguments: list[str]) -> int:
    """Run the whole suite, or pass the arguments to pytest if there are any."""
    # conftest.py groups the tests that must share a worker, and puts the slow ones first.
    suite = ["--nbval", "-n", "auto", "--dist", "loadgroup", "--no-loadscope-reorder"]
    # Every core has a worker, so idle threads that spin would only slow the others.
    environment = {"OPENBLAS_NUM_THREADS": "1", "OMP_WAIT_POLICY": "passive", **os.environ}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process compiles the library again
    command = [PYTHON, "-m", "pytest", *(arguments or suite)]
    return 1 if subprocess.call(command, cwd=ROOT, env=environment) else 0


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST:
        sys.exit(SUPPORTED)
    prepare_environment(requirements(arguments))
    if arguments[:1] == ["install"]:
        return 0
    if arguments[:1] == ["test"]:
        return test(arguments[1:])
    # -P keeps a file in the current folder, such as random.py, from hiding a module.
    command = [PYTHON, "-P", "-m", "scalebook", *arguments]
    if os.name == "posix":
        # Become the command, so that signals sent to this process reach it.
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
