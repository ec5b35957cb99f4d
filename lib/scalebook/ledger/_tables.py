"""Ledger rows as tables for a page."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from scalebook.ledger._check import Values
from scalebook.ledger._entries import VERDICTS, Entry
from scalebook.ledger._ranges import RoundingRanges

if TYPE_CHECKING:
    import pandas as pd


def comparison(
    entries: Iterable[Entry], exhibit: str, variants: Mapping[str, Values] | None = None
) -> pd.DataFrame:
    """One exhibit: the paper's cells, ours with one more digit, and the verdicts.

    Each of `variants` adds a column of other ledger values, which are not judged.
    """
    import pandas as pd

    rows = {}
    for entry in entries:
        if entry.exhibit == exhibit and entry.published:
            rows[entry.cell] = {
                "Paper": entry.published.replace("-", "−"),
                "Ours": shown(entry, entry.computed),
                "Verdict": verdict_label(entry),
            } | {
                name: shown(entry, values.get((exhibit, entry.cell)))
                for name, values in (variants or {}).items()
            }
    if not rows:
        raise KeyError(f"No ledger row belongs to {exhibit!r}.")
    return pd.DataFrame.from_dict(rows, orient="index")


def listing(entries: Iterable[Entry], rounding: RoundingRanges | None = None) -> pd.DataFrame:
    """Ledger rows in full, with the range that rounding gives each cell if `rounding` is given."""
    import pandas as pd

    rows = {}
    for entry in entries:
        row = {
            "Paper": entry.published.replace("-", "−"),
            "Ours": shown(entry, entry.computed),
            "Verdict": verdict_label(entry),
            "Tolerance": entry.tolerance,
        }
        if rounding is not None:
            row["Rounding range"] = " to ".join(shown(entry, x) for x in rounding.of(entry) or ())
        rows[entry.exhibit, entry.cell] = row | {"Remark": entry.reason}
    return pd.DataFrame(list(rows.values()), index=pd.MultiIndex.from_tuples(rows, names=["", ""]))


def verdict_counts(entries: Iterable[Entry]) -> dict[str, int]:
    """The number of rows with each verdict, and under "fitted" the rows counted apart."""
    counts = Counter("fitted" if entry.fitted else entry.verdict for entry in entries)
    return {name: counts[name] for name in (*VERDICTS, "fitted")}


def verdict_label(entry: Entry) -> str:
    return entry.verdict.replace("_", " ") + (" (fitted)" if entry.fitted else "")


def shown(entry: Entry, value: float | None) -> str:
    """A value for this cell, with one digit more than the paper prints."""
    return "" if value is None else f"{value:z,.{max(entry.digits + 1, 0)}f}".replace("-", "−")
