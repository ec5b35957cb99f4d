"""Ledger rows as tables for a page."""

from collections.abc import Iterable, Mapping

import pandas as pd

from scalebook.ledger._check import UnknownCell, Values
from scalebook.ledger._entries import Entry
from scalebook.ledger._ranges import RoundingRanges


def comparison(
    entries: Iterable[Entry], exhibit: str, variants: Mapping[str, Values] | None = None
) -> pd.DataFrame:
    """One exhibit: the paper's cells, ours with one more digit, the tolerances and the verdicts.

    Each of `variants` adds a column of other ledger values, which are not judged.
    """
    rows = {
        entry.cell: judgement(entry)
        | {
            name: shown(entry, values.get((exhibit, entry.cell)))
            for name, values in (variants or {}).items()
        }
        for entry in entries
        if entry.exhibit == exhibit and entry.published
    }
    if not rows:
        raise UnknownCell(f"No ledger row belongs to {exhibit!r}.")
    return pd.DataFrame.from_dict(rows, orient="index")


def listing(entries: Iterable[Entry], rounding: RoundingRanges | None = None) -> pd.DataFrame:
    """Ledger rows in full, with the range that rounding gives each cell if `rounding` is given."""
    rows = {}
    for entry in entries:
        row = judgement(entry) | {"Kind": entry.kind.replace("_", " ")}
        if rounding is not None:
            row["Rounding range"] = " to ".join(shown(entry, x) for x in rounding.of(entry) or ())
        rows[entry.exhibit, entry.cell] = row | {"Remark": remark(entry), "How": entry.how}
    return pd.DataFrame(list(rows.values()), index=pd.MultiIndex.from_tuples(rows, names=["", ""]))


def judgement(entry: Entry) -> dict[str, str]:
    return {
        "Paper": entry.published.replace("-", "−"),
        "Ours": shown(entry, entry.value),
        "Verdict": verdict_label(entry),
        "Tolerance": _gap(entry.allowed_gap),
    }


def verdict_label(entry: Entry) -> str:
    if entry.estimate is not None:
        return "other data"
    notes = {
        "change": entry.change is not None and not entry.change.agrees,
        "fitted": entry.fitted,
        "repeated": entry.repeated,
    }
    noted = ", ".join(note for note, applies in notes.items() if applies)
    return entry.verdict.replace("_", " ") + (f" ({noted})" if noted else "")


def remark(entry: Entry) -> str:
    """The row's reason, after the change that was judged or the distance of an estimate."""
    lead = ""
    if change := entry.change:
        printed = f"{change.published:z,.{max(entry.digits, 0)}f}".replace("-", "−")
        lead = (
            f"Change from the baseline: {printed} in the paper and {shown(entry, change.computed)} "
            f"here, with a tolerance of {_gap(change.tolerance)}."
        )
    elif entry.distance is not None:
        lead = f"Ours less the paper's: {shown(entry, entry.distance)}."
    return f"{lead} {entry.reason}".strip()


def shown(entry: Entry, value: float | None) -> str:
    """A value for this cell, with one digit more than the paper prints."""
    return "" if value is None else f"{value:z,.{max(entry.digits + 1, 0)}f}".replace("-", "−")


def _gap(tolerance: float | None) -> str:
    if not tolerance:
        return "" if tolerance is None else "none"
    return f"{float(f'{tolerance:.3g}'):,.10f}".rstrip("0").rstrip(".")
