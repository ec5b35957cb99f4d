"""Checking every scenario, and holding the checked ones on disk so that memory stays flat."""

import hashlib
import itertools
import json
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from scalebook import papers
from scalebook._files import user_path
from scalebook._provenance import code_checksum, file_checksum, versions
from scalebook.batch._options import (
    beside,
    brief_lines,
    checked_size,
    path_names,
    preset_parameters,
)
from scalebook.batch._sweep.messages import DataFile
from scalebook.batch._sweep.scenarios import Scenarios, as_word
from scalebook.core import BaseParameters
from scalebook.errors import DataError, InputError, ParameterError

_MAX_REPORTED = 100
_MAX_FOR_A_PLACE = 10
# Once a sweep is bound to be refused, checking goes on for a second or two more. Its effort is
# counted in characters of values, so that the message is the same on every machine.
_MAX_EFFORT, _SCENARIO_EFFORT, _PROBLEM_EFFORT = 500_000, 10, 100
_SCHEMA = """
PRAGMA journal_mode = OFF;
PRAGMA cache_size = -500;
CREATE TABLE scenarios (name TEXT, chapter TEXT, preset TEXT, key TEXT, inputs INT, json TEXT);
CREATE TABLE names (name TEXT PRIMARY KEY, place TEXT) WITHOUT ROWID;
CREATE TABLE saved (key TEXT PRIMARY KEY, offset INT) WITHOUT ROWID;
"""


class Scenario(NamedTuple):
    name: str
    chapter: str
    preset: str
    key: str  # a checksum of the parameters, data and code
    inputs: int  # a position in `Plan.inputs`
    parameters: str  # JSON


@dataclass
class Chapter:
    code: str
    specs: dict[str, Any]
    paths: list[str]
    named: dict[str, None] = field(default_factory=dict)  # what the file sets, in its order


class Plan:
    """The checked scenarios, and where the journal holds each outcome."""

    def __init__(self, file: Path | None, notebooks: bool, brief: bool = False) -> None:
        self.file, self.notebooks, self.brief = file, notebooks, brief
        self.versions = versions()
        self.chapters: dict[str, Chapter] = {}
        self.inputs: list[tuple[DataFile, ...]] = []  # each distinct set of data files
        self.sources: dict[str, Path] = {}  # by `DataFile.copy`
        self.count = 0
        self.in_logs: set[str] = set()  # the grid's axes that are spaced in logs
        self._positions: dict[tuple[str, ...], int] = {}
        self._presets: dict[tuple[str, str], tuple[str, BaseParameters]] = {}
        self._checksums: dict[Path, str] = {}
        self._last: tuple[Any, dict[str, Any], Any] = None, {}, None
        self._salt = json.dumps(self.versions)
        # An empty name gives a temporary file that vanishes however the process ends.
        self._database = sqlite3.connect("")
        self._database.executescript(_SCHEMA)
        self.close = self._database.close

    def fill(self, scenarios: Scenarios, expanded: Iterable[Any], prepare: Callable) -> None:
        """Add all, or raise an error naming each bad one. A good start of many calls `prepare`."""
        self.in_logs = {name for name, x in scenarios.axes.items() if getattr(x, "in_logs", False)}
        problems, effort, left = _Problems(scenarios.problems), 0, scenarios.count()
        for chunk in chunks(expanded):
            rows, clashes = [], [self._claim_name(place, name) for place, name, _ in chunk]
            for (place, name, values), error in zip(chunk, clashes, strict=True):
                if effort > _MAX_EFFORT:
                    break
                left -= 1
                if problems:
                    effort += _SCENARIO_EFFORT + checked_size(values, f"{scenarios.title}: {place}")
                try:
                    rows.append(self._checked(name, values))
                except InputError as refusal:
                    error += str(refusal)
                if error:
                    problems.add(place, name, error)
                    effort += _PROBLEM_EFFORT * len(error.splitlines())
            self._database.executemany("INSERT INTO scenarios VALUES (?, ?, ?, ?, ?, ?)", rows)
            if left and not (self.count or problems):
                prepare(*self.chapters)
            self.count += len(rows)
            if effort > _MAX_EFFORT:
                problems.unchecked = left
                break
        if lines := problems.lines():
            raise ParameterError("\n  ".join([f"{scenarios.title} cannot be run:", *lines]))

    def __iter__(self) -> Iterator[Scenario]:
        """The scenarios in the file's order."""
        return map(Scenario._make, self._database.execute("SELECT * FROM scenarios ORDER BY rowid"))

    def mark_saved(self, entries: Iterable[tuple[str, int | None]]) -> None:
        """Note each key's offset in the journal, or None to have it solved again."""
        self._database.executemany("INSERT OR REPLACE INTO saved VALUES (?, ?)", entries)

    def offset(self, key: str) -> int | None:
        found = self._database.execute("SELECT offset FROM saved WHERE key = ?", (key,)).fetchone()
        return found and found[0]

    def missing(self) -> tuple[int, int, Iterator[Scenario]]:
        """How many scenarios lack an outcome, how many of those differ, and one of each."""
        run = self._database.execute
        run("""
            CREATE TABLE missing AS
            SELECT min(rowid) AS position, count(*) AS twins FROM scenarios
            WHERE key NOT IN (SELECT key FROM saved WHERE offset NOT NULL)
            GROUP BY key ORDER BY min(inputs), position
        """)
        total, distinct = run("SELECT total(twins), count(*) FROM missing").fetchone()
        joined = "missing CROSS JOIN scenarios ON scenarios.rowid = position"
        rows = run(f"SELECT scenarios.* FROM {joined} ORDER BY missing.rowid")
        return int(total), distinct, map(Scenario._make, rows)

    def _claim_name(self, place: str, name: str) -> str:
        """A line that says why the name is taken, if it is."""
        run = self._database.execute
        if run("INSERT OR IGNORE INTO names VALUES (?, ?)", (name, place)).rowcount:
            return ""
        (first,) = run("SELECT place FROM names WHERE name = ?", (name,)).fetchone()
        if first == place:
            return "The grid lists a value twice.\n"
        return f"The name is already used by {first}.\n"

    def _checked(self, name: str, values: dict[str, Any]) -> tuple[Any, ...]:
        """The fields of a `Scenario`."""
        chapter = as_word(values.pop("chapter", None), "chapter").lower()
        preset, base = self._preset(chapter, as_word(values.pop("preset", None), "preset"))
        known = self.chapters[chapter]
        known.named |= dict.fromkeys(values)
        parameters = self._replaced(base, values)
        inputs = self._inputs(chapter, parameters)
        text = parameters.model_dump_json()
        checksums = [file.sha256 for file in self.inputs[inputs]]
        # Twins share one solve, but each scenario has a notebook of its own.
        own = f"{name}\0{preset}\0{self.brief}" if self.notebooks else ""
        parts = [self._salt, chapter, known.code, text, *checksums, own]
        key = hashlib.sha256("\0".join(parts).encode()).hexdigest()[:32]
        return name, chapter, preset, key, inputs, text

    def _replaced(self, base: BaseParameters, values: dict[str, Any]) -> BaseParameters:
        """`base.replace(**values)`, checking only the numbers that moved since the last call."""
        last_base, last, parameters = self._last
        moved = {name: x for name, x in values.items() if x is not last.get(name)}
        is_alike = base is last_base and list(values) == list(last)
        are_numbers = {int, float}.issuperset(map(type, moved.values()))
        if not (is_alike and are_numbers and base._shaping_fields().isdisjoint(moved)):
            parameters, moved = base, values
        self._last = base, values, parameters.replace(**moved)
        return self._last[2]

    def _preset(self, chapter: str, preset: str) -> tuple[str, BaseParameters]:
        if (chapter, preset) not in self._presets:
            if not chapter:
                raise DataError(f"No `chapter` is given: one of {', '.join(papers.chapters())}.")
            base = preset_parameters(chapter, preset or None)
            names = [name for name, found in papers.load(chapter).PRESETS.items() if found is base]
            self._presets[chapter, preset] = names[0], base
            if chapter not in self.chapters:
                code = code_checksum(chapter, self.notebooks)
                self.chapters[chapter] = Chapter(code, base._specs(), path_names(base))
        return self._presets[chapter, preset]

    def _inputs(self, chapter: str, parameters: BaseParameters) -> int:
        paths = {name: getattr(parameters, name) for name in self.chapters[chapter].paths}
        identity = (chapter, *paths.values())
        if identity not in self._positions:
            located = beside(self.file, paths, parameters) if self.file else paths
            files = [self._file(name, path, located[name]) for name, path in paths.items() if path]
            self._positions[identity] = len(self.inputs)
            self.inputs.append(tuple(files))
        return self._positions[identity]

    def _file(self, parameter: str, written: str, located: str) -> DataFile:
        source = user_path(located).absolute()
        if source not in self._checksums:
            try:
                if not source.is_file():
                    raise DataError(f"{parameter}: there is no file {written!r}.")
                self._checksums[source] = file_checksum(source)
            except OSError as error:
                raise DataError(f"{parameter}: cannot read {written}: {error.strerror}.") from None
        checksum = self._checksums[source]
        copy = f"{checksum[:12]}/{source.name}"
        self.sources[copy] = source
        return DataFile(parameter, written, checksum, copy)


def chunks(items: Iterable[Any]) -> Iterator[list[Any]]:
    """Each small step is much quicker when taken for many items in a row."""
    rest = iter(items)
    return iter(lambda: list(itertools.islice(rest, 100)), [])


class _Problems:
    """Each distinct message with the places that have it; a grid's points are only counted."""

    def __init__(self, general: list[str]) -> None:
        self._general = general
        self._first: dict[str, dict[str, str]] = {}
        self._counts: Counter[tuple[str, str]] = Counter()
        self._listed: Counter[str] = Counter()
        self._unreported = self.unchecked = 0

    def __bool__(self) -> bool:
        return bool(self._general or self._counts)

    def add(self, place: str, name: str, error: str) -> None:
        for message in brief_lines(error):
            if (message, place) not in self._counts:
                if len(self._counts) >= _MAX_REPORTED or self._listed[place] > _MAX_FOR_A_PLACE:
                    self._unreported += 1
                    continue
                self._listed[place] += 1
            self._first.setdefault(message, {}).setdefault(place, name)
            self._counts[message, place] += 1

    def lines(self) -> list[str]:
        lines = [line for problem in self._general for line in brief_lines(problem)]
        for message, names in self._first.items():
            places = []
            for place, name in names.items():
                others = self._counts[message, place] - 1
                more = f" and {others:,} more" if others else ""
                places.append(place if name == place else f"{place} ({name[:200]!r}{more})")
            lines.append(f"{', '.join(places)}: {message}")
        if self._unreported:
            lines.append(f"... and {self._unreported:,} more problems.")
        if self.unchecked:
            lines.append(f"The last {self.unchecked:,} scenarios were not checked.")
        return lines
