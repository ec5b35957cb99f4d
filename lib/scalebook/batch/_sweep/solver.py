"""A process that solves scenarios for one thread of a worker.

Only a separate process can be stopped inside compiled code, or crash without harm to the rest.
"""

import contextlib
import io
import math
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil

from scalebook._paths import PACKAGE, in_checkout
from scalebook._provenance import file_checksum
from scalebook.batch._sweep import guard
from scalebook.batch._sweep.messages import Batch, Contents, Outcome, Reply, out_of_time
from scalebook.errors import InputError, RunError

_THREAD_LIMITS = (
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "RAYON_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_TICK_SECONDS = 0.1
_DIED: tuple[str, Any] = ("died", None)  # unless the process says otherwise


class _Unhurried(io.FileIO):
    """A pipe that is left to fill a little: waking for each quick outcome costs more than it."""

    pause = 0.0

    def readinto(self, buffer: Any) -> int | None:
        time.sleep(self.pause)
        return super().readinto(buffer)


class Solver:
    """One single-threaded process, working in a temporary folder of its own."""

    def __init__(self, *chapters: str) -> None:
        self.death = ""  # how the process ended, if it did so by itself
        self.closed = False
        self._folder = Path(tempfile.mkdtemp(prefix="scalebook-"))
        self._copies: set[str] = set()
        self._outcomes: list[Outcome] = []
        self._ending = _DIED
        self._ended = threading.Event()
        self._deadline = self._time_limit = self._started = self._count = math.inf
        # In sessions of their own, Ctrl-C reaches neither: their owner ends them.
        options: dict[str, Any] = {"stdin": subprocess.PIPE, "start_new_session": True}
        with (self._folder / "log").open("wb") as log:
            self._process: Any = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.child", *chapters],
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=self._folder,
                env=_environment(self._folder),
                **options,
            )
            self._handle = psutil.Process(self._process.pid)
            watched = (str(self._process.pid), str(self._folder))
            watch = [sys.executable, "-P", guard.__file__, *watched]
            self._guard = subprocess.Popen(watch, stdout=log, stderr=log, **options)
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def run(
        self, batch: Batch, contents: Contents, go_on: Callable[[list[Outcome]], bool]
    ) -> Reply:
        """Solve the batch's first tasks. `go_on` sees the outcomes so far, and may call it off."""
        self._place(batch, contents)
        self._outcomes, self._ending = [], _DIED
        self._deadline, self._time_limit = math.inf, batch.time_limit
        self._started, self._count = time.monotonic(), len(batch.tasks)
        self._ended.clear()
        with contextlib.suppress(OSError):  # its death is noticed below
            self._process.stdin.write(pickle.dumps(batch))
            self._process.stdin.flush()
        while not self._ended.wait(_TICK_SECONDS) and self._listener.is_alive():
            outcomes = self._outcomes[:]
            if time.monotonic() > self._deadline and len(outcomes) < len(batch.tasks):
                self.close()
                late = out_of_time(list(batch.tasks)[len(outcomes)], batch.time_limit)
                return Reply([*outcomes, late], batch.time_limit)
            if not go_on(outcomes):
                self.close()
                return Reply(outcomes)
        kind, content = self._ending
        if kind == "done":
            return Reply(self._outcomes, *content)
        if kind == "refused":
            raise InputError(
                f"A worker was refused: its copy of scalebook ({content['scalebook']}) has other "
                f"code or data for {batch.chapter} than this sweep began with. Install the same "
                "copy everywhere, and do not edit it while a sweep runs."
            )
        self._note_death()
        return Reply(self._outcomes)

    def close(self) -> None:
        if self.closed:
            return
        self.closed = True
        guard.end_family(self._handle)
        self._guard.kill()
        self._guard.communicate()
        self._process.wait()
        self._listener.join()
        for pipe in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                pipe.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _listen(self) -> None:
        raw = _Unhurried(self._process.stdout.fileno(), closefd=False)
        pipe = io.BufferedReader(raw, 2**16)
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                kind, content = pickle.load(pipe)
                if kind == "clock":
                    self._deadline = time.monotonic() + content
                elif kind == "outcome":
                    # The deadline moves first, so that the next task is never judged by the old.
                    self._deadline = time.monotonic() + self._time_limit
                    self._outcomes.append(content)
                    # Wake before the pipe is full, the batch is over or the deadline is near.
                    done, spent = len(self._outcomes), time.monotonic() - self._started
                    ahead = min(10, (self._count - done) // 2)
                    raw.pause = min(ahead * spent / done, self._time_limit / 10, _TICK_SECONDS)
                else:
                    self._ending, raw.pause = (kind, content), 0
                    self._ended.set()
        self._ended.set()

    def _note_death(self) -> None:
        status = self._process.wait()
        log = (self._folder / "log").read_text(errors="replace", encoding="utf-8").strip()
        self.close()
        if status > 0 and self._deadline == math.inf and not self._outcomes:
            raise RunError(f"A worker could not start its solver: {log.rpartition(os.linesep)[2]}")
        self.death = str(signal.strsignal(-status)) if status < 0 else f"exit status {status}"

    def _place(self, batch: Batch, contents: Contents) -> None:
        """Hold a checked copy of each of the batch's data files, and of no other."""
        for copy in self._copies - contents.keys():
            (self._folder / copy).unlink()
        self._copies &= contents.keys()
        for file in batch.files:
            if file.copy in self._copies:
                continue
            target, content = self._folder / file.copy, contents[file.copy]
            target.parent.mkdir(exist_ok=True)
            if isinstance(content, Path):
                shutil.copyfile(content, target)
            else:
                target.write_bytes(content)
            if file_checksum(target) != file.sha256:
                raise RunError(f"{file.path} changed while the sweep was running.")
            self._copies.add(file.copy)


def _environment(folder: Path) -> dict[str, str]:
    search = [PACKAGE.parent] if in_checkout() else []
    search += [Path(part) for part in os.environ.get("PYTHONPATH", "").split(os.pathsep) if part]
    own = {"TMPDIR": str(folder), "PYTHONPATH": os.pathsep.join(str(p.absolute()) for p in search)}
    return {**os.environ, **dict.fromkeys(_THREAD_LIMITS, "1"), **own}
