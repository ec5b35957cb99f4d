"""The ledger: each number that a paper prints from its model, beside ours, with a verdict."""

from scalebook.ledger._check import check
from scalebook.ledger._entries import VERDICTS, Entry
from scalebook.ledger._tables import comparison, verdict_counts

__all__ = ["VERDICTS", "Entry", "check", "comparison", "verdict_counts"]
