"""Recompute the published numbers and judge each one.

The exit status is 1 if a verdict is not the one on file.
"""

from __future__ import annotations

import argparse
import json
import sys
from typing import TYPE_CHECKING

from scalebook import papers

if TYPE_CHECKING:
    from scalebook.ledger import Entry

_JSON_KEYS = ("chapter", "exhibit", "cell", "published", "computed", "verdict", "fitted", "reason")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("chapter", nargs="?", metavar="CHAPTER", help="default: every chapter")
    parser.add_argument("--json", action="store_true", help="print a JSON list")


def main(options: argparse.Namespace) -> int:
    from scalebook.ledger import check

    entries = []
    for chapter in [options.chapter] if options.chapter is not None else papers.chapters():
        checked = check(chapter)
        entries += checked
        if not options.json:
            _print_chapter(chapter, checked)
    if options.json:
        print(json.dumps([{key: getattr(e, key) for key in _JSON_KEYS} for e in entries], indent=2))
    changed = [entry for entry in entries if entry.verdict != entry.expected]
    for entry in changed:
        where = f"{entry.chapter}, {entry.exhibit}, {entry.cell}"
        print(f"{where}: {entry.verdict}, but the ledger expects {entry.expected}", file=sys.stderr)
    return 1 if changed else 0


def _print_chapter(chapter: str, entries: list[Entry]) -> None:
    from scalebook.ledger._tables import shown, verdict_counts, verdict_label

    rows = [("Exhibit", "Cell", "Published", "Computed", "Verdict")]
    rows += [
        (e.exhibit, e.cell, e.published, shown(e, e.computed), verdict_label(e)) for e in entries
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    reasons = ["", *(e.reason if e.verdict not in ("matches", "close") else "" for e in entries)]
    print(chapter)
    for row, reason in zip(rows, reasons, strict=True):
        cells = zip(row, "<<>><", widths, strict=True)
        print(
            "  ".join([*(f"{text:{side}{width}}" for text, side, width in cells), reason]).rstrip()
        )
    counts = ", ".join(f"{count} {name}" for name, count in verdict_counts(entries).items())
    print(f"{chapter}: {counts}\n", flush=True)
