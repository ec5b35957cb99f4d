"""Where each table and figure of a paper is in the book, or why it is absent."""

from collections import defaultdict

import pandas as pd

from scalebook import papers
from scalebook.ledger._check import UnknownCell
from scalebook.ledger._file import read_entries


def exhibit_map(chapter: str) -> pd.DataFrame:
    """For each exhibit: the functions that redraw it, and the reasons for any absent part."""
    package = papers.load(chapter)
    functions = defaultdict(list)
    for kind in ("exhibits", "figures"):
        module = getattr(package, kind, None)
        for name in getattr(module, "__all__", [x for x in dir(module) if x[0] != "_"]):
            for exhibit in getattr(getattr(module, name), "reproduces", ()):
                functions[exhibit].append(f"{kind}.{name}")
    if unlisted := functions.keys() - set(package.PAPER.exhibits):
        raise UnknownCell(
            f"{chapter} reproduces {sorted(unlisted)}, which its PAPER does not list."
        )
    reasons = defaultdict(list)
    for entry in read_entries(chapter):
        if entry.expected == "not_recomputable":
            reasons[entry.exhibit].append(entry.reason)
    rows = {
        exhibit: {
            "Function": ", ".join(functions[exhibit]),
            "What is absent, and why": " ".join(dict.fromkeys(reasons[exhibit])),
        }
        for exhibit in package.PAPER.exhibits
    }
    return pd.DataFrame.from_dict(rows, orient="index")
