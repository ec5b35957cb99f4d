"""Reading scenarios from a table or a document. Their values are checked later, by `plan`."""

import functools
import itertools
import math
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scalebook import papers
from scalebook._files import user_path
from scalebook._names import nearest, unknown_name
from scalebook._warnings import warn
from scalebook.batch._options import (
    beside,
    checked_size,
    layered,
    preset_parameters,
    read_parameter_file,
)
from scalebook.batch._sweep.grid import MAX_SCENARIOS, Axis, labelled, read_axes
from scalebook.core._parameters import dotted
from scalebook.errors import DataError
from scalebook.readers._advice import only_options
from scalebook.readers._columns import snake_case
from scalebook.readers._documents import read_document

_DOCUMENT_SUFFIXES = (".yaml", ".yml", ".json")
_SECTIONS = ("chapter", "preset", "base", "grid", "scenarios")
_NAME_KEYS = ("scenario", "name")
_NOTE_WORDS = (
    *("note", "notes", "comment", "comments", "remark", "remarks", "description", "memo"),
    *("notas", "comentarios", "commentaire", "remarques", "kommentar", "bemerkung", "anmerkung"),
)
_MAX_NAME = 200
_MAX_CHARACTERS = 5_000_000_000  # every scenario's values are written to disk
_MAX_PROBLEMS = 100
_REMEMBERED_VALUES = 10_000
_CONTROL = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029\ud800-\udfff]")


@dataclass(frozen=True, slots=True)
class Entry:
    """A row or a listed scenario. `values` may hold `chapter` and `preset`."""

    place: str
    name: str
    values: dict[str, Any]
    size: int = 0


@dataclass
class Scenarios:
    """Every entry, at every point of the grid. `file` anchors relative paths."""

    file: Path | None
    base: dict[str, Any] = field(default_factory=dict)
    axes: dict[str, Axis] = field(default_factory=dict)
    entries: list[Entry] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    _free: dict[frozenset[str], tuple[list[str], int]] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return str(self.file or "The sweep")

    def count(self) -> int:
        return sum(self._free_axes(entry)[1] for entry in self.entries)

    def characters(self) -> int:
        shared = checked_size(self.base, "base")
        return sum((shared + entry.size) * self._free_axes(entry)[1] for entry in self.entries)

    def __iter__(self) -> Iterator[tuple[str, str, dict[str, Any]]]:
        """Each scenario's place in the file, its name and its values, made as they are needed."""

        @functools.lru_cache(_REMEMBERED_VALUES)
        def value_at(name: str, position: int) -> tuple[str, Any]:
            return labelled(name, self.axes[name], position)

        for entry in self.entries:
            free, _ = self._free_axes(entry)
            for positions in itertools.product(*(range(len(self.axes[name])) for name in free)):
                point = list(map(value_at, free, positions))
                label = ", ".join(label for label, _ in point)
                changes = {name: value for name, (_, value) in zip(free, point, strict=True)}
                name = ": ".join(filter(None, (entry.name, label))) or "base"
                yield entry.place, name, layered(self.base, changes, entry.values)

    def add(self, place: str, values: Mapping[str, Any], name: Any = None) -> None:
        rest = dict(values)
        if name is None:
            name = next((rest.pop(key) for key in _NAME_KEYS if key in rest), None)
        text = None if isinstance(name, list | tuple | Mapping) else as_word(name, "name") or place
        if text is None or len(text) > _MAX_NAME or _CONTROL.search(text):
            self.problems.append(
                f"{place}: a name must be text on one line, of at most {_MAX_NAME} characters."
            )
            text = place
        size = checked_size(rest, f"{self.title}: {place}")
        self.entries.append(Entry(place, text, dict(dotted(rest)), size))
        if len(self.problems) >= _MAX_PROBLEMS:
            raise DataError("\n  ".join([f"{self.title} cannot be run:", *self.problems, "..."]))

    def _free_axes(self, entry: Entry) -> tuple[list[str], int]:
        """The axes that an entry leaves to the grid, and their number of points."""
        own = frozenset(entry.values.keys() & self._grid_names)
        if own not in self._free:
            free = [name for name in self.axes if not {name, name.partition(".")[0]} & own]
            self._free[own] = free, math.prod(len(self.axes[name]) for name in free)
        return self._free[own]

    @functools.cached_property
    def _grid_names(self) -> set[str]:
        return {*self.axes, *(name.partition(".")[0] for name in self.axes)}


def read_scenarios(source: Any) -> Scenarios:
    """The scenarios in a file, in a mapping shaped like the YAML file, or in a DataFrame."""
    scenarios = Scenarios(
        user_path(Path(source)) if isinstance(source, str | os.PathLike) else None
    )
    if scenarios.file and scenarios.file.suffix.lower() in _DOCUMENT_SUFFIXES:
        _add_document(scenarios, read_document(scenarios.file))
    elif scenarios.file:
        _add_rows(scenarios, _read_rows(scenarios.file))
    elif hasattr(source, "iloc"):
        _add_frame(scenarios, source)
    else:
        _add_document(scenarios, source)
    _require_few(scenarios, count := scenarios.count())
    if scenarios.characters() > _MAX_CHARACTERS:
        raise DataError(
            f"{scenarios.title} is past the limit of {_MAX_CHARACTERS:,} characters of values, "
            "over all its scenarios. Use a coarser grid, or split it."
        )
    if not count and not scenarios.problems:
        raise DataError(f"{scenarios.title} holds no scenario.")
    return scenarios


def as_word(value: Any, key: str) -> str:
    """A name as text, though JSON or pandas may have made 2005 a number."""
    if isinstance(value, list | tuple | Mapping):
        raise DataError(f"`{key}` must be text, not a list or a mapping.")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value).strip()


def _require_few(scenarios: Scenarios, count: int) -> None:
    if count > MAX_SCENARIOS:
        size = f"{count:,}" if count < 10**18 else "far more"
        raise DataError(
            f"{scenarios.title} is past the limit of {MAX_SCENARIOS:,} scenarios: it has {size}. "
            "Use a coarser grid, or split it."
        )


def _read_rows(file: Path) -> Any:
    from scalebook.readers import Column, read_table

    def read(unnamed: bool) -> Any:
        names = [Column(key, "text", required=False, allow_missing=unnamed) for key in _NAME_KEYS]
        chapter = Column("chapter", "text", allow_missing=True)
        preset = Column("preset", "text", required=False, allow_missing=True)
        # As text, a note such as 1,234 is not taken for a number.
        notes = [Column(word, "text", required=False, allow_missing=True) for word in _NOTE_WORDS]
        with only_options():
            return read_table(file, [*names, chapter, preset, *notes], other="mixed")

    # Only a column that allows no gaps keeps a name such as NA.
    try:
        return read(unnamed=False)
    except DataError:
        return read(unnamed=True)


def _add_frame(scenarios: Scenarios, given: Any) -> None:
    """A caller's DataFrame, or a Series that holds one of its rows or columns."""
    from scalebook.readers._labels import labels_as_columns

    if given.ndim == 1:
        given = given.to_frame().T if "chapter" in given.index else given.to_frame()
    table = labels_as_columns(given)
    levels = [name for name in given.index.names if name is not None]
    if spare := _row_labels(scenarios, table, [x for x in levels if x not in given.columns]):
        table = table.drop(columns=spare)
    if counted := [name for name in levels if name not in spare]:
        whole = len(counted) == table.index.nlevels
        rest = table.reset_index(drop=True) if whole else table.droplevel(counted)
        table = rest if rest.index.is_unique else rest.reset_index(drop=True)
    _add_rows(scenarios, table)


def _row_labels(scenarios: Scenarios, table: Any, levels: list[Any]) -> list[Any]:
    """The levels that resemble no parameter. A misspelt one stays a column, and is refused."""
    if not levels:
        return []
    known = _known_names(scenarios, table)
    spare = [name for name in levels if not nearest(str(name).partition(".")[0], known)]
    for name in spare:
        if name != "row":  # the index that `read_table` gives
            warn(f"The index {name!r} is no parameter, so it only labels the rows.")
    return spare


def _known_names(scenarios: Scenarios, table: Any) -> list[str]:
    """The columns that mean something to the table's chapters."""
    cells = table.filter(["chapter"]) if table.columns.is_unique else table[[]]
    words = {str(cell).strip().lower() for cell in cells.to_numpy().ravel()}
    words.add(str(scenarios.base.get("chapter")).strip().lower())
    known = ["chapter", "preset", *_NAME_KEYS]
    for chapter in words.intersection(papers.chapters()):
        known += papers.load(chapter).Parameters._specs()
    return known


def _without_notes(scenarios: Scenarios, table: Any) -> Any:
    """The table without columns such as "Notes" and "My comments 2", unless a chapter has them."""
    roots = {name: snake_case(str(name)).partition(".")[0] for name in table.columns}
    notes = [x for x, root in roots.items() if set(re.split(r"[\d_]", root)) & set(_NOTE_WORDS)]
    known = _known_names(scenarios, table) if notes else []
    return table.drop(columns=[name for name in notes if roots[name] not in known])


def _add_rows(scenarios: Scenarios, table: Any) -> None:
    _require_few(scenarios, len(table))
    table = _without_notes(scenarios, table)
    if not table.columns.is_unique:
        twice = table.columns[table.columns.duplicated()][0]
        raise DataError(f"{scenarios.title} has two columns named {twice!r}. Keep one.")
    # Whole lists come before their elements, so that the order of the columns does not matter.
    table = table[sorted(table.columns, key=lambda name: str(name).count("."))]
    for (row, *cells), given in zip(table.itertuples(), table.notna().to_numpy(), strict=True):
        present = itertools.compress(zip(table.columns, cells, strict=True), given)
        values = {str(name): x for name, x in present if not isinstance(x, str) or x.strip()}
        if values:
            scenarios.add(f"row {row}", values)


def _add_document(scenarios: Scenarios, content: Any) -> None:
    if not isinstance(content, Mapping):
        raise DataError(
            f"{scenarios.title} must be a mapping, with `chapter` and any of `base`, `grid` and "
            "`scenarios`."
        )
    problems = scenarios.problems
    problems += [
        f"{unknown_name('section', str(key)[:60], _SECTIONS)} Parameters go under `base`."
        for key in itertools.islice(content, _MAX_PROBLEMS // 2)
        if key not in _SECTIONS
    ]
    chosen = {key: as_word(content[key], key) for key in ("chapter", "preset") if key in content}
    if isinstance(base := content.get("base"), str | os.PathLike):
        base = _base_from(Path(base), scenarios.file, chosen.get("chapter", "").lower())
    base = _mapping(base, "base", problems)
    checked_size(chosen | base, f"{scenarios.title}: what all scenarios share")
    scenarios.base = layered(chosen, base)
    scenarios.axes = read_axes(_mapping(content.get("grid"), "grid", problems), problems)
    listed: Any = content.get("scenarios")
    if listed is None:
        scenarios.entries.append(Entry("grid" if scenarios.axes else "base", "", {}))
    elif hasattr(listed, "iloc"):
        _add_frame(scenarios, listed)
    elif isinstance(listed, Mapping | list | tuple):
        _require_few(scenarios, len(listed))
        named = listed.items() if isinstance(listed, Mapping) else ((None, x) for x in listed)
        for number, (name, values) in enumerate(named, start=1):
            place = f"scenario {number}"
            scenarios.add(place, _mapping(values, place, problems), name)
    else:
        problems.append("`scenarios` must be a list of mappings, each with a `scenario` name.")


def _base_from(written: Path, sweep_file: Path | None, chapter: str) -> dict[str, Any]:
    """A parameter file's chapter and values, with its data paths as the sweep would write them."""
    homes = [sweep_file.parent, Path()] if sweep_file else [Path()]
    file = next(filter(os.path.isfile, (home / user_path(written) for home in homes)), None)
    if file is None:
        raise DataError(
            f"base: there is no file {str(written)[:200]!r}. Give a parameter file, or a line "
            "`name: value` for each parameter."
        )
    chapter, values = read_parameter_file(file, chapter)
    if not chapter:
        raise DataError(f"base: {file} does not name its chapter, so the sweep needs `chapter`.")
    located = beside(file, values, preset_parameters(chapter, None))
    near = [name for name, value in values.items() if located[name] is not value]
    paths = {name: (written.parent / user_path(values[name])).as_posix() for name in near}
    return {"chapter": chapter} | values | paths


def _mapping(section: Any, place: str, problems: list[str]) -> dict[str, Any]:
    if hasattr(section, "iloc") and section.ndim == 1:
        section = section.dropna().to_dict()
    if isinstance(section, Mapping):
        return {str(key): value for key, value in section.items()}
    if section is not None:
        problems.append(f"{place} must map names to values, with a line `name: value` for each.")
    return {}
