"""Recomputing a chapter's published cells."""

import dataclasses
import importlib
import math
from collections.abc import Mapping
from types import ModuleType

from scalebook import papers
from scalebook.errors import SolveError
from scalebook.ledger._entries import Entry, read_entries

Values = Mapping[tuple[str, str], float]


def exhibits_of(chapter: str) -> ModuleType:
    return importlib.import_module(f"{papers.load(chapter).__name__}.exhibits")


def check(chapter: str, values: Values | None = None) -> list[Entry]:
    """The chapter's ledger, with every recomputable cell computed.

    `values` maps (exhibit, cell) to our number; by default, the chapter's `ledger_values()`.
    """
    if values is None:
        values = exhibits_of(chapter).ledger_values()
    entries = read_entries(chapter)
    if unlisted := values.keys() - {(entry.exhibit, entry.cell) for entry in entries}:
        raise KeyError(f"The ledger of {chapter} has no rows for {sorted(unlisted)}.")
    if broken := [key for key, value in values.items() if not math.isfinite(value)]:
        raise SolveError(f"The ledger of {chapter} has no finite value for {broken}.")
    numbers = {key: float(value) for key, value in values.items()}
    return [
        dataclasses.replace(entry, computed=numbers.get((entry.exhibit, entry.cell)))
        for entry in entries
    ]
