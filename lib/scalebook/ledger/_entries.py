"""One row of a ledger, and how it is judged."""

import csv
import re
from dataclasses import dataclass
from decimal import Decimal

from scalebook._paths import root

VERDICTS = ("matches", "close", "differs", "not_recomputable")
_PRINTED_NUMBER = re.compile(r"[+-]?(?:\d[\d,]*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
# Lets a value exactly on a boundary count as inside, whatever its binary representation.
_SLACK = 1 + 1e-9


@dataclass(frozen=True)
class Entry:
    """A published cell. `published` is as printed; `computed` is None if it cannot be had.

    `tolerance` is absolute ("0.01"), relative to the published value ("2%"), or empty.
    `fitted` says that one of our constants was chosen to hit the cell, or that it is an input.
    `expected` is the verdict on file, against which the tests compare `verdict`.
    """

    chapter: str
    exhibit: str
    cell: str
    published: str
    tolerance: str
    expected: str
    fitted: bool
    reason: str
    computed: float | None = None

    @property
    def repeated(self) -> bool:
        """Whether the paper only reprints here a number that has an earlier row."""
        return self.reason.startswith("Repeats Table")

    @property
    def published_value(self) -> float:
        return float(self._printed)

    @property
    def digits(self) -> int:
        """The number of printed decimals."""
        return -int(self._printed.as_tuple().exponent)

    @property
    def verdict(self) -> str:
        if self.computed is None:
            return "not_recomputable"
        gap = abs(self.computed - self.published_value)
        if gap <= 0.5 * 10.0**-self.digits * _SLACK:
            return "matches"
        return "close" if gap <= self._allowed_gap * _SLACK else "differs"

    @property
    def _printed(self) -> Decimal:
        found = _PRINTED_NUMBER.findall(self.published.replace("−", "-"))
        if len(found) != 1:
            raise ValueError(f"{self.exhibit}, {self.cell}: {self.published!r} is not one number.")
        return Decimal(found[0].replace(",", ""))

    @property
    def _allowed_gap(self) -> float:
        if self.tolerance.endswith("%"):
            return abs(self.published_value) * float(self.tolerance[:-1]) / 100
        return float(self.tolerance or 0)


def read_entries(chapter: str) -> list[Entry]:
    """The rows of data/published/<chapter>.csv, not yet computed."""
    path = root() / "data" / "published" / f"{chapter}.csv"
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    fitted = [row.pop("fitted") == "yes" for row in rows]
    return [
        Entry(chapter=chapter, fitted=flag, **row)  # type: ignore[arg-type]
        for row, flag in zip(rows, fitted, strict=True)
    ]
