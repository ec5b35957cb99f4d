"""The columns that a caller asks for, and how a file's headers are matched to them."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from scalebook.errors import DataError
from scalebook.readers._advice import offer

Kind = Literal["number", "year", "text", "code", "mixed"]
KINDS = ("number", "year", "text", "code", "mixed")
# A year alone, or with a name, as in sales2001 and 2001 [YR2001].
_YEAR_IN_HEADER = re.compile(r"\D*((?:18|19|20)\d\d)(?:\.0|-\d\d-\d\d| \[YR\d+\]|\D*)")


@dataclass(frozen=True)
class Column:
    """One column of a table.

    A "number" becomes float64, a "year" int64 and "text" str. A "code" is text in which 10.0
    is 10, and "mixed" text in which numbers are respelled with a decimal point and no thousands
    separators. `required` says that the header must be there, and `allow_missing` that cells may
    be empty.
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


def _closest(wanted: str, names: Collection[str]) -> list[str]:
    """The names that spell `wanted` most nearly: exactly, or else ever more loosely."""
    for simplify in (str.strip, snake_case, _letters):
        simple = simplify(wanted)
        if simple and (found := [name for name in names if simplify(name) == simple]):
            return found
    return []


def _look_up(header: str, names: Collection[str]) -> str | None:
    return next(iter(_closest(header, names)), None)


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

    def years_across(self, row: Sequence[str], fewest: int = 2) -> list[str]:
        """The cells of a row that heads its columns with years, if a column of years is wanted."""
        if not any(column.kind == "year" and column.required for column in self.columns.values()):
            return []
        found = {int(m[1]): cell for cell in row if (m := _YEAR_IN_HEADER.fullmatch(cell[:100]))}
        is_regular = len({later - year for year, later in pairwise(found)}) == 1
        is_run = any(all(year + step in found for step in range(fewest)) for year in found)
        return list(found.values()) if is_run or (is_regular and len(found) > fewest) else []

    def match(self, headers: Sequence[str], where: str) -> dict[int, Column]:
        """The columns to read, by position: listed ones in their order, then the others."""
        renamed: dict[str, str] = {}
        for theirs, ours in self.rename.items():
            found = _closest(theirs, headers)
            # Y=output and y=capital cannot share the one header Y.
            if not (found := [x for x in found if _look_up(x, self.rename) == theirs]):
                self._refuse_years_across(headers, where)
                raise DataError(
                    f"{where}: there is no column {theirs!r} to rename. "
                    + _nearest(theirs, headers)
                )
            renamed |= dict.fromkeys(found, ours)
        positions: dict[str, int] = {}
        for position, header in enumerate(headers):
            name = renamed.get(header) or self._name(header)
            if name is None:
                continue
            # Of sales and Sales the exact one is read, unless every column must be.
            is_inexact = header not in renamed and header != name and self.other is None
            if is_inexact and name in headers and name not in renamed:
                continue
            if positions.setdefault(name, position) != position:
                first = positions[name]
                raise DataError(
                    f"{where}: columns {first + 1} ({headers[first]!r}) and {position + 1} "
                    f"({header!r}) both give {name!r}. Remove one or change its header."
                )
        absent = [n for n, column in self.columns.items() if column.required and n not in positions]
        if absent:
            self._refuse_years_across(headers, where)
            taken = {p for name, p in positions.items() if name in self.columns}
            spare = [header for p, header in enumerate(headers) if p not in taken]
            raise DataError(
                f"{where}: there is no column {' and no column '.join(map(repr, absent))}. "
                f"{_nearest(absent[0], spare if any(spare) else headers)} Add what is absent, or "
                "change its header." + offer("rename", f'Or set {{}} to "your header={absent[0]}".')
            )
        chosen = {positions[n]: column for n, column in self.columns.items() if n in positions}
        for name, position in positions.items():
            if position not in chosen and self.other is not None:
                chosen[position] = Column(name, self.other, required=False, allow_missing=True)
        return chosen

    def has_years_down(self, row: Sequence[str]) -> bool:
        """Whether these headers name the column of years."""
        years = [name for name, column in self.columns.items() if column.kind == "year"][:1]
        years += [theirs for theirs, ours in self.rename.items() if ours in years]
        return any(_closest(name, row) for name in years)

    def _refuse_years_across(self, headers: Sequence[str], where: str) -> None:
        years = self.years_across(headers)
        # Beside a column of years, headers such as yr2001 are dummies.
        if years and (years[0].isdigit() or not self.has_years_down(headers)):
            raise DataError(
                f"{where}: the years run across the top, from {years[0][:60]!r} to "
                f"{years[-1][:60]!r}. The table needs them down a column of their own, and a "
                "column for each variable. Reshape it with Stata's reshape long, R's pivot_longer "
                "or pandas' melt; docs/tables.md has an example."
            )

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
