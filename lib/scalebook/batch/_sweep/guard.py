"""Ending a solver process and all that it started, however its owner ends.

Run as a script, this waits for standard input to close, which even `kill -9` of the owner
brings about. A thread in the solver would not do: compiled code can hold the interpreter's lock.
"""

import contextlib
import shutil
import sys

import psutil


def end_family(process: psutil.Process) -> None:
    """Kill a process and its descendants. Kernels leave the process group, so we walk the tree."""
    family = [process]
    with contextlib.suppress(psutil.Error):
        process.suspend()  # so that it starts nothing more
        family += process.children(recursive=True)
    for member in family:
        with contextlib.suppress(psutil.Error):
            member.kill()


def _watch(pid: int, folder: str) -> None:
    with contextlib.suppress(psutil.Error):
        solver = psutil.Process(pid)
        sys.stdin.buffer.read()
        end_family(solver)
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _watch(int(sys.argv[1]), sys.argv[2])
