"""The solver process: reads batches on standard input, and writes back each outcome.

Its messages are (kind, content) pairs: "clock" with the seconds that the current scenario has
left, "outcome", and last "done" or "refused".
"""

import json
import math
import os
import pickle
import re
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from pydantic_core import from_json, to_json

from scalebook import papers
from scalebook._collector import collect_rarely
from scalebook._paths import PACKAGE
from scalebook._provenance import code_checksum, versions
from scalebook.batch._run import require_same_results, run_in_memory
from scalebook.batch._sweep.messages import Batch, Outcome, out_of_time
from scalebook.core import BaseParameters, BaseSolution
from scalebook.errors import InputError, ModelWarning, RunError, SolveError

# A batch that turns out slow hands back its other tasks, for idle workers to take.
_BATCH_SECONDS = 1.0
_MAX_MESSAGE = 2000

Send = Callable[[str, Any], None]


def main() -> None:
    collect_rarely()
    # The pipes move to private descriptors, so that a stray print cannot garble them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def send(kind: str, content: Any) -> None:
        replies.write(pickle.dumps((kind, content)))
        replies.flush()

    clock, own_versions = _Clock(send), versions()
    checksums: dict[str, str] = {}
    for chapter in sys.argv[1:]:  # while the command is still checking
        papers.load(chapter)
    while requests.peek(1):
        batch: Batch = pickle.load(requests)
        if batch.chapter not in checksums and batch.chapter in papers.chapters():
            checksums[batch.chapter] = code_checksum(batch.chapter, batch.notebooks)
        if checksums.get(batch.chapter) != batch.code:
            send("refused", own_versions)
        else:
            send("done", (_run_batch(batch, clock, send), own_versions))


class _Clock:
    """A scenario's remaining time. It stands still while numba compiles or loads a kernel."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._deadline = self._left = math.inf
        self._depth = 0
        self._listening = False

    def start(self, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds

    def left(self) -> float:
        return self._deadline - time.monotonic()

    def pause(self, *_: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._left = self.left()
            self._send("clock", math.inf)

    def resume(self, *_: Any) -> None:
        self._depth -= 1
        if not self._depth:
            self.start(self._left)
            self._send("clock", self._left)

    def listen_to_numba(self) -> None:
        if self._listening or "numba" not in sys.modules:
            return
        from numba.core import event

        class Listener(event.Listener):
            on_start, on_end = self.pause, self.resume

        event.register("numba:compiler_lock", Listener())
        self._listening = True


def _run_batch(batch: Batch, clock: _Clock, send: Send) -> float:
    """Send the outcomes, and return the seconds that they took."""
    chapter = papers.load(batch.chapter)
    clock.listen_to_numba()
    restored = list(_restored(next(iter(chapter.PRESETS.values())), batch))
    send("clock", batch.time_limit)
    started = time.monotonic()
    # A solve that fails keeps no warnings, though one of them may say why it failed.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ModelWarning)
        for key, parameters in zip(batch.tasks, restored, strict=True):
            clock.start(batch.time_limit)
            outcome = _solve(chapter, batch, key, parameters, caught)
            send("outcome", outcome if clock.left() >= 0 else out_of_time(key, batch.time_limit))
            caught.clear()
            if time.monotonic() - started > _BATCH_SECONDS:
                break
    return time.monotonic() - started


def _restored(parameters: BaseParameters, batch: Batch) -> Iterator[BaseParameters]:
    """Each scenario's parameters, from those before it: they differ in a value or two."""
    copies = {file.parameter: file.copy for file in batch.files}
    last: dict[str, Any] = {}
    for stored in batch.tasks.values():
        values = from_json(stored) | copies
        moved = {name: x for name, x in values.items() if name not in last or x != last[name]}
        parameters, last = parameters._restored(moved), values
        yield parameters


def _solve(chapter: Any, batch: Batch, key: str, parameters: Any, caught: list[Any]) -> Outcome:
    def one_line(text: str) -> str:
        return " ".join(_without_local_paths(text, batch).split())[:_MAX_MESSAGE]

    def doubts() -> str:
        raised = [str(w.message) for w in caught if issubclass(w.category, ModelWarning)]
        return " ".join(one_line(_by_file_name(x, batch)) for x in dict.fromkeys([*kept, *raised]))

    kept: tuple[str, ...] = ()
    try:
        solution = chapter.solve(parameters)
        kept = solution.warnings
        doubted = doubts() if kept or caught else ""
        pages = _pages(batch, key, solution) if batch.notebooks else None
    except (SolveError, InputError) as error:
        return Outcome(key, error=one_line(str(error)) or type(error).__name__, warnings=doubts())
    except Exception as error:
        reason = str(error) if isinstance(error, RunError) else f"{type(error).__name__}: {error}"
        return Outcome(key, error=one_line(reason), warnings=doubts(), retry=True)
    return Outcome(key, to_json(solution.results).decode(), warnings=doubted, pages=pages)


def _pages(batch: Batch, key: str, solution: BaseSolution) -> dict[str, str]:
    """The files of a notebook run, whose numbers must be the library's."""
    pages = run_in_memory(
        batch.chapter,
        solution.parameters,
        threads=1,
        redact=lambda text: _without_local_paths(text, batch),
        preset=batch.presets[key],
        brief=batch.brief,
    )
    record = json.loads(pages["results.json"])
    require_same_results(record["results"], solution.results)
    doubts = [_without_local_paths(_by_file_name(x, batch), batch) for x in solution.warnings]
    record |= {"parameters": from_json(batch.tasks[key]), "warnings": doubts}
    return pages | {"results.json": json.dumps(record, indent=2) + "\n"}


def _by_file_name(text: str, batch: Batch) -> str:
    """The text with no folder before a data file, not even the one that the user wrote."""
    for file in batch.files:
        text = text.replace(str(Path(file.copy)), Path(file.copy).name)
    return text


def _without_local_paths(text: str, batch: Batch) -> str:
    """The text without this machine's folders, and with data files named as the user named them."""
    folders = {Path.cwd(), tempfile.gettempdir(), PACKAGE.parent, sys.prefix, sys.base_prefix}
    folders |= {os.path.expanduser("~")}  # noqa: PTH111 - this one cannot raise
    prefixes = sorted((f"{folder}{os.sep}" for folder in folders), key=len, reverse=True)
    text = re.sub(rf"(?<![\w/.])({'|'.join(map(re.escape, prefixes))})", "", text)
    for file in batch.files:
        text = text.replace(str(Path(file.copy)), file.path)
    return text


if __name__ == "__main__":
    main()
