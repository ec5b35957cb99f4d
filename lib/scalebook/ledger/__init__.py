"""The ledger: each number that a paper prints from its model, beside ours, with a verdict."""

from scalebook.ledger._check import check
from scalebook.ledger._entries import VERDICTS, Entry
from scalebook.ledger._map import exhibit_map
from scalebook.ledger._ranges import RoundingRanges, rounding_ranges
from scalebook.ledger._tables import comparison, listing, verdict_counts

__all__ = [
    "VERDICTS",
    "Entry",
    "RoundingRanges",
    "check",
    "comparison",
    "exhibit_map",
    "listing",
    "rounding_ranges",
    "verdict_counts",
]
