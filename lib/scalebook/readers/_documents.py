"""YAML and JSON files, read as mappings, lists and text.

YAML 1.1 reads `1e-3` as text, `NO` as false and `010` as 8. So scalars stay text here, and each
parameter converts its own by its declared type. No tag is ever constructed.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from scalebook._files import user_path
from scalebook.errors import DataError
from scalebook.readers._text import read_text

MAX_BYTES = 20_000_000
# These three hold once aliases are written out.
MAX_VALUES = 2_000_000
_MAX_CHARACTERS = 100_000_000
_MAX_DEPTH = 50
_NULLS = ("", "~", "null", "Null", "NULL")
_MERGE = "<<"
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def read_document(path: Path) -> Any:
    """The content of a YAML or JSON file; None if it is empty."""
    # Text pasted from a page may have a no-break space after its colons.
    text = read_text(user_path(path), MAX_BYTES, has_comments=True).replace(":\xa0", ": ")
    # A value in brackets follows one of these marks, and counting them is quicker than parsing.
    _require_at_most(sum(map(text.count, ",[{")), MAX_VALUES, "values", path)
    try:
        try:
            return json.loads(text, object_pairs_hook=lambda pairs: _mapping(pairs, path))
        except json.JSONDecodeError:
            return _YamlReader(text, path).read()
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        if mark and text[mark.index : mark.index + 1] == "\t":
            problem = f"{problem}; use spaces in place of tabs"
        elif stray := re.search(r"^[ \t]*(```|//)", text, re.MULTILINE):
            problem = f"{problem}; remove the lines that begin with {stray[1]}"
        raise DataError(f"{path}{where}: not valid YAML or JSON ({problem}).") from None
    except RecursionError:
        raise DataError(f"{path} is nested too deeply, or refers to itself.") from None
    except DataError:
        raise
    except ValueError as error:
        raise DataError(f"{path} holds a value that cannot be read: {error}") from None


class _Anchored(NamedTuple):
    content: Any
    values: int
    characters: int
    depth: int


class _YamlReader:
    """Builds the content from the parser's events, so that it can stop as a limit is passed.

    PyYAML's own composer would first make a large object of every value, at any depth.
    An alias gives the same object as its anchor, and counts as a copy.
    """

    def __init__(self, text: str, path: Path) -> None:
        self._path = path
        self._events: Iterator[Any] = yaml.parse(text, Loader=_Loader)
        self._anchors: dict[str, _Anchored | None] = {}  # None while it is being read
        self._values = self._characters = self._deepest = 0

    def read(self) -> Any:
        content = None
        starts = (event for event in self._events if isinstance(event, yaml.DocumentStartEvent))
        for number, start in enumerate(starts):
            if number:
                raise self._error(start, "a second document begins. Keep one")
            content = self._node(next(self._events), 0)
        return content

    def _node(self, event: Any, depth: int, is_name: bool = False) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"the alias *{event.anchor:.60} has no anchor")
            if (known := self._anchors[event.anchor]) is None:
                raise RecursionError
            self._count(known.values, known.characters, depth + known.depth)
            return known.content
        if event.anchor is None:
            return self._content(event, depth, is_name)
        if event.anchor in self._anchors:
            raise self._error(event, f"the anchor &{event.anchor[:60]} is set twice")
        self._anchors[event.anchor] = None
        values, characters, deepest = self._values, self._characters, self._deepest
        self._deepest = depth
        content = self._content(event, depth, is_name)
        sizes = self._values - values, self._characters - characters, self._deepest - depth
        self._anchors[event.anchor] = _Anchored(content, *sizes)
        self._deepest = max(deepest, self._deepest)
        return content

    def _content(self, event: Any, depth: int, is_name: bool) -> Any:
        if isinstance(event, yaml.ScalarEvent):
            self._count(not is_name, len(event.value), depth)
            return None if event.value in _NULLS and not (event.style or is_name) else event.value
        self._count(1, 0, depth + 1)
        if isinstance(event, yaml.SequenceStartEvent):
            return [self._node(child, depth + 1) for child in self._children()]
        pairs = []
        for key in self._children():
            if not isinstance(name := self._node(key, depth + 1, is_name=True), str):
                raise self._error(key, "a name must be plain text")
            pairs.append((name, self._node(next(self._events), depth + 1)))
        own = _mapping(pairs, self._path)
        if _MERGE not in own:
            return own
        sources = own.pop(_MERGE)
        merged: dict[str, Any] = {}
        for inherited in reversed(sources) if isinstance(sources, list) else [sources]:
            if not isinstance(inherited, dict):
                raise self._error(event, "<< needs a mapping")
            merged |= inherited
        return merged | own

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _count(self, values: int, characters: int, depth: int) -> None:
        self._values += values
        self._characters += characters
        if self._values > MAX_VALUES or self._characters > _MAX_CHARACTERS:
            _require_at_most(self._values, MAX_VALUES, "values", self._path)
            _require_at_most(self._characters, _MAX_CHARACTERS, "characters", self._path)
        if depth > self._deepest:
            self._deepest = depth
            if depth > _MAX_DEPTH:
                raise RecursionError

    def _error(self, event: Any, problem: str) -> DataError:
        return DataError(f"{self._path}, line {event.start_mark.line + 1}: {problem}.")


def _require_at_most(count: int, limit: int, unit: str, path: Path) -> None:
    if count > limit:
        raise DataError(f"{path} expands to more than the limit of {limit:,} {unit}.")


def _mapping(pairs: list[tuple[str, Any]], path: Path) -> dict[str, Any]:
    mapping = {}
    for name, value in pairs:
        if name.strip() in mapping:
            raise DataError(f"{path} gives {name[:60]!r} twice. Keep one.")
        mapping[name.strip()] = value
    return mapping
