"""Reading scenarios from a table or a document. Their values are checked later, by `plan`."""

import itertools
import math
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scalebook._names import unknown_name
from scalebook.batch._options import layered
from scalebook.batch._sweep.grid import MAX_SCENARIOS, Axis, labelled, read_axes
from scalebook.errors import DataError
from scalebook.readers._documents import read_document

_DOCUMENT_SUFFIXES = (".yaml", ".yml", ".json")
_SECTIONS = ("chapter", "preset", "base", "grid", "scenarios")
_NAME_KEYS = ("scenario", "name")
_MAX_NAME = 200
_CONTROL = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029\ud800-\udfff]")


@dataclass(frozen=True)
class Entry:
    """A row or a listed scenario. `values` may hold `chapter` and `preset`."""

    place: str
    name: str
    values: dict[str, Any]


@dataclass
class Scenarios:
    """Every entry, at every point of the grid. `file` anchors relative paths."""

    file: Path | None
    base: dict[str, Any] = field(default_factory=dict)
    axes: dict[str, Axis] = field(default_factory=dict)
    entries: list[Entry] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        return str(self.file or "The sweep")

    def count(self) -> int:
        return sum(
            math.prod(len(self.axes[name]) for name in self._free_axes(entry))
            for entry in self.entries
        )

    def __iter__(self) -> Iterator[tuple[str, str, dict[str, Any]]]:
        """Each scenario's place in the file, its name and its values."""
        points = {name: labelled(name, axis) for name, axis in self.axes.items()}
        for entry in self.entries:
            free = self._free_axes(entry)
            for point in itertools.product(*(points[name] for name in free)):
                label = ", ".join(label for label, _ in point)
                changes = {name: value for name, (_, value) in zip(free, point, strict=True)}
                name = ": ".join(filter(None, (entry.name, label))) or "base"
                yield entry.place, name, layered(self.base, changes, entry.values)

    def add(self, place: str, values: Mapping[Any, Any], name: Any = None) -> None:
        rest = {str(key): value for key, value in values.items()}
        if name is None:
            name = next((rest.pop(key) for key in _NAME_KEYS if key in rest), None)
        text = as_word(name) or place
        if isinstance(name, list | Mapping) or len(text) > _MAX_NAME or _CONTROL.search(text):
            self.problems.append(
                f"{place}: a name must be text on one line, of at most {_MAX_NAME} characters."
            )
            text = place
        self.entries.append(Entry(place, text, layered(rest)))

    def _free_axes(self, entry: Entry) -> list[str]:
        """An entry that sets a parameter of the grid keeps its own value."""
        return [name for name in self.axes if not {name, name.split(".")[0]} & entry.values.keys()]


def read_scenarios(source: Any) -> Scenarios:
    """The scenarios in a file, in a mapping shaped like the YAML file, or in a DataFrame."""
    scenarios = Scenarios(Path(source) if isinstance(source, str | os.PathLike) else None)
    if scenarios.file and scenarios.file.suffix.lower() in _DOCUMENT_SUFFIXES:
        _add_document(scenarios, read_document(scenarios.file))
    elif scenarios.file:
        _add_rows(scenarios, _read_rows(scenarios.file))
    elif hasattr(source, "columns"):
        _add_rows(scenarios, source)
    else:
        _add_document(scenarios, source)
    if (count := scenarios.count()) > MAX_SCENARIOS:
        size = f"{count:,}" if count < 10**18 else "far more"
        raise DataError(
            f"{scenarios.title} is past the limit of {MAX_SCENARIOS:,} scenarios: it has {size}. "
            "Use a coarser grid, or split it."
        )
    if not count and not scenarios.problems:
        raise DataError(f"{scenarios.title} holds no scenario.")
    return scenarios


def as_word(value: Any) -> str:
    """A name as text, though JSON or pandas may have made 2005 a number."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value).strip()


def _read_rows(file: Path) -> Any:
    from scalebook.readers import Column, read_table

    def read(unnamed: bool) -> Any:
        names = [Column(key, "text", required=False, allow_missing=unnamed) for key in _NAME_KEYS]
        chapter = Column("chapter", "text", allow_missing=True)
        preset = Column("preset", "text", required=False, allow_missing=True)
        return read_table(file, [*names, chapter, preset], other="mixed")

    # Only a column that allows no gaps keeps a name such as NA.
    try:
        return read(unnamed=False)
    except DataError:
        return read(unnamed=True)


def _add_rows(scenarios: Scenarios, table: Any) -> None:
    if not table.columns.is_unique:
        twice = table.columns[table.columns.duplicated()][0]
        raise DataError(f"{scenarios.title} has two columns named {twice!r}. Keep one.")
    # Whole lists come before their elements, so that the order of the columns does not matter.
    table = table[sorted(table.columns, key=lambda name: str(name).count("."))]
    for (row, *cells), given in zip(table.itertuples(), table.notna().to_numpy(), strict=True):
        present = itertools.compress(zip(table.columns, cells, strict=True), given)
        values = {name: cell for name, cell in present if not isinstance(cell, str) or cell.strip()}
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
        f"{unknown_name('section', str(key), _SECTIONS)} Parameters go under `base`."
        for key in content
        if key not in _SECTIONS
    ]
    chosen = {key: content[key] for key in ("chapter", "preset") if key in content}
    scenarios.base = layered(chosen, _mapping(content.get("base"), "base", problems))
    scenarios.axes = read_axes(_mapping(content.get("grid"), "grid", problems), problems)
    listed = content.get("scenarios")
    if listed is None:
        scenarios.entries.append(Entry("grid" if scenarios.axes else "base", "", {}))
    elif isinstance(listed, Mapping | list | tuple):
        named = listed.items() if isinstance(listed, Mapping) else ((None, x) for x in listed)
        for number, (name, values) in enumerate(named, start=1):
            place = f"scenario {number}"
            scenarios.add(place, _mapping(values, place, problems), name)
    else:
        problems.append("`scenarios` must be a list of mappings, each with a `scenario` name.")


def _mapping(section: Any, place: str, problems: list[str]) -> dict[str, Any]:
    if isinstance(section, Mapping):
        return {str(key): value for key, value in section.items()}
    if section is not None:
        problems.append(f"{place} must map names to values, with a line `name: value` for each.")
    return {}
