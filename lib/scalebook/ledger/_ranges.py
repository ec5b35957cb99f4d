"""Could rounding explain a gap? The range of each cell as the printed inputs are redrawn."""

from collections import defaultdict
from dataclasses import dataclass, field

from scalebook import papers
from scalebook.core import Rounding
from scalebook.errors import InputError, ScalebookError
from scalebook.ledger._check import our_values
from scalebook.ledger._entries import Entry
from scalebook.ledger._file import read_entries


@dataclass(frozen=True)
class RoundingRanges:
    """The lowest and highest value of each cell that moved, over the draws that solved.

    `changes` holds the same for a counterfactual cell less its baseline.
    """

    ranges: dict[tuple[str, str], tuple[float, float]]
    draws: int
    failed_draws: int
    changes: dict[tuple[str, str], tuple[float, float]] = field(default_factory=dict)

    def of(self, entry: Entry) -> tuple[float, float] | None:
        """The cell's range, which includes our own value; None if rounding did not move it."""
        drawn = self.ranges.get((entry.exhibit, entry.cell))
        if drawn is None or entry.computed is None:
            return None
        return min(drawn[0], entry.computed), max(drawn[1], entry.computed)

    def explains(self, entry: Entry) -> bool:
        """Whether some value in the cell's range would round to the printed one.

        Where our change from the baseline is amiss, rounding must be able to mend that too.
        """
        span = self.of(entry)
        if span is None:
            return False
        if (change := entry.change) and not change.agrees:
            moves = (*self.changes.get((entry.exhibit, entry.cell), ()), change.computed)
            low, high = min(moves) - change.tolerance, max(moves) + change.tolerance
            if not low <= change.published <= high:
                return False
        half_unit = 0.5 * 10.0**-entry.digits
        return span[0] - half_unit <= entry.published_value <= span[1] + half_unit


def rounding_ranges(chapter: str, draws: int | None = None) -> RoundingRanges:
    """Recompute the ledger `draws` times, with each printed input uniform within its rounding.

    The draws are seeded; by default there are `PAPER.rounding_draws` of them.
    """
    count = papers.load(chapter).PAPER.rounding_draws if draws is None else draws
    if count < 0:
        raise InputError(f"draws must be at least 0, not {count}.")
    baselines = {
        (entry.exhibit, entry.cell): (base.exhibit, base.cell)
        for entry in read_entries(chapter)
        if (base := entry.baseline)
    }
    drawn, changes, failed = defaultdict(list), defaultdict(list), 0
    for seed in range(count):
        try:
            values = our_values(chapter, Rounding(seed))
        except ScalebookError:
            failed += 1
            continue
        for key, value in values.items():
            drawn[key].append(float(value))
            if baselines.get(key) in values:
                changes[key].append(float(value - values[baselines[key]]))
    spans = {key: (min(values), max(values)) for key, values in drawn.items()}
    # Movement at the level of a solver's tolerance is no effect of rounding.
    moved = {
        key: (low, high) for key, (low, high) in spans.items() if high - low > 1e-7 * abs(high)
    }
    return RoundingRanges(moved, count, failed, {k: (min(x), max(x)) for k, x in changes.items()})
