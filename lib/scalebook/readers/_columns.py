"""The columns that a caller asks for, and how a file's headers are matched to them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from scalebook.errors import DataError

Kind = Literal["number", "year", "text", "mixed"]
KINDS = ("number", "year", "text", "mixed")


@dataclass(frozen=True)
class Column:
    """One column of a table.

    A "number" becomes float64, a "year" int64 and "text" str. "mixed" is text in which
    numbers are respelled with a decimal point and no thousands separators. `required` says
    that the header must be there, and `allow_missing` that cells may be empty.
    """

    name: str
    kind: Kind = "number"
    required: bool = True
    positive: bool = False
    allow_missing: bool = False

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ValueError(f"A column's kind is one of {', '.join(KINDS)}, not {self.kind!r}.")


def parse_renames(pairs: Iterable[str]) -> dict[str, str]:
    """Turn ("Firm ID=firm", ...) into {"Firm ID": "firm"}."""
    renames: dict[str, str] = {}
    for pair in [pairs] if isinstance(pairs, str) else pairs:
        theirs, _, ours = (part.strip() for part in pair.rpartition("="))
        if not theirs or not ours:
            raise DataError(
                f'Cannot read the renaming {pair!r}. Write "your header=our name", '
                'as in "Firm ID=firm".'
            )
        if renames.setdefault(theirs, ours) != ours:
            raise DataError(f"{theirs!r} is renamed to both {renames[theirs]!r} and {ours!r}.")
    return renames


def snake_case(header: str) -> str:
    """Normalize up to the first dot: Firm Size.Blue Collar becomes firm_size.Blue Collar."""
    name, dot, label = header.partition(".")
    label = unicodedata.normalize("NFC", label.strip())
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", "_", unicodedata.normalize("NFKC", name))
    return re.sub(r"[^\w%]+", "_", name.casefold()).strip("_") + dot + label


def _letters(header: str) -> str:
    """What is left of a header without case, spaces and punctuation."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", header).casefold())


def _look_up(header: str, names: Iterable[str]) -> str | None:
    """The name that this header spells, taking the closest spelling first."""
    for simplify in (str.strip, snake_case, _letters):
        simple = simplify(header)
        for name in names:
            if simple and simplify(name) == simple:
                return name
    return None


class Request:
    """What a caller wants from a table."""

    def __init__(
        self, columns: Iterable[Column], rename: Mapping[str, str] | None, other: Kind | None
    ) -> None:
        self.columns = {column.name: column for column in columns}
        self.other = other
        self.rename: dict[str, str] = {}
        for theirs, ours in (rename or {}).items():
            listed = _look_up(ours, self.columns)
            if listed is None and other is None:
                raise DataError(
                    f"Cannot rename {theirs!r} to {ours!r}: the names to choose from are "
                    f'{", ".join(self.columns)}. Write "your header=our name".'
                )
            self.rename[theirs] = listed or snake_case(ours)
        self._known = {_letters(name) for name in (*self.columns, *self.rename)}

    def score(self, row: Sequence[str]) -> int:
        """How many of the wanted headers this row holds."""
        return len(self._known.intersection(_letters(cell) for cell in row if cell))

    def match(self, headers: Sequence[str], where: str) -> dict[int, Column]:
        """The columns to read, by position: listed ones in their order, then the others."""
        sources = [_look_up(header, self.rename) for header in headers]
        for theirs in self.rename:
            if theirs not in sources:
                raise DataError(
                    f"{where}: there is no column {theirs!r} to rename. "
                    + _nearest(theirs, headers)
                )
        positions: dict[str, int] = {}
        for position, (header, source) in enumerate(zip(headers, sources, strict=True)):
            name = self._name(header) if source is None else self.rename[source]
            if name is None:
                continue
            if positions.setdefault(name, position) != position:
                first = positions[name]
                raise DataError(
                    f"{where}: columns {first + 1} ({headers[first]!r}) and {position + 1} "
                    f"({header!r}) both give {name!r}. Remove one or change its header."
                )
        absent = [n for n, column in self.columns.items() if column.required and n not in positions]
        if absent:
            taken = {p for name, p in positions.items() if name in self.columns}
            spare = [header for p, header in enumerate(headers) if p not in taken]
            raise DataError(
                f"{where}: there is no column {' and no column '.join(map(repr, absent))}. "
                f"{_nearest(absent[0], spare if any(spare) else headers)} Change the header, or "
                f'rename it with "your header={absent[0]}" (the option is data_columns in a '
                "chapter and rename in read_table)."
            )
        chosen = {positions[n]: column for n, column in self.columns.items() if n in positions}
        for name, position in positions.items():
            if position not in chosen and self.other is not None:
                chosen[position] = Column(name, self.other, required=False, allow_missing=True)
        return chosen

    def _name(self, header: str) -> str | None:
        listed = _look_up(header, self.columns)
        if self.other is not None:
            return listed or snake_case(header) or header or None
        # A renamed column takes the place of one that already has our name.
        return None if listed in self.rename.values() else listed


def _nearest(name: str, headers: Sequence[str]) -> str:
    def likeness(header: str) -> float:
        return difflib.SequenceMatcher(None, _letters(name), _letters(header)[:100]).ratio()

    nearest = sorted(filter(None, headers), key=likeness, reverse=True)[:8]
    return f"The nearest headers are {', '.join(repr(header[:60]) for header in nearest)}."
