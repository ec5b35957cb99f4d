"""Cross-checks of a panel's columns, for slips of unit, frequency or logs.

The limits are ours, and wide: they are meant to pass any real panel, and to catch a factor of 12
in pay or of 1,000 in anything.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from scalebook.errors import DataError
from scalebook.measures._panel import Indices, Timeline, numbers
from scalebook.numerics import Array
from scalebook.papers.firm_panel._model.columns import INPUTS, LEVELS, OUTPUTS, PRICES, listed

LARGEST_LOG = 35  # of 10¹⁵
_SAMPLED_ROWS = 8000  # enough for a median, and the same work for any panel
_FEW_ROWS = 30
_FEW_FIRMS = 8
_SIZES = (*OUTPUTS, *INPUTS, "wage_bill")
_PAY = "wage × labor"
_PHYSICAL = " If output is not money, that spoils a labor share of output, but no elasticity."

# A ratio's two parts, and the range of its median. "a|b" is the first of them that the panel has.
_RATIOS = (
    (_PAY, "wage_bill", 0.5, 2),
    (f"wage_bill|{_PAY}", "value_added", 0.1, 2),
    (f"wage_bill|{_PAY}", "sales|output", 0.005, 2),
    ("value_added", "sales", 0.02, 1.02),
    ("output", "sales|value_added", 0.02, 50),
    ("materials", "sales", 0.005, 1.5),
    ("materials", "output", 0, 1.5),
    ("capital", "sales|value_added|output", 0.004, 50),
    ("software_price × software", f"{_PAY}|wage_bill", 1e-4, 0.3),
    ("hardware", "software", 0.02, 100),
    ("hardware|software", "capital", 2e-4, 10),
    ("software_investment", "software", 0.005, 5),
    ("labor", "sales|value_added|output", 0, np.inf),
    ("software_price", "wage", 0, np.inf),
)
# What would make one side of wage × labor = wage_bill so many times the other.
_FACTORS = {
    (3.5, 4.6): "a quarter's pay against a year's",
    (10, 15): "a month's pay against a year's",
    (44, 58): "a week's pay against a year's",
    (200, 370): "a day's pay against a year's",
    (800, 1200): "thousands against units",
    (1200, 2600): "an hour's pay against a year's",
    (8e5, 1.2e6): "millions against units",
}


def slips(panel: pd.DataFrame, timeline: Timeline) -> list[str]:
    """A message for each sign that a column of the panel is not what its name says."""
    rows = np.arange(len(panel))
    if len(rows) > _SAMPLED_ROWS:
        rows = np.random.default_rng(0).choice(len(rows), _SAMPLED_ROWS, replace=False)
    year, previous = timeline.year[rows], timeline.previous[rows]
    now, growth = {}, {}
    for name in (name for name in LEVELS if name in panel):
        try:
            values = numbers(panel, name)
        except DataError:  # whatever uses the column will say so
            continue
        if np.isfinite(values[rows]).any():
            now[name] = values[rows]
            growth[name] = _log(now[name]) - _log(np.where(previous >= 0, values[previous], 0))
    growth.pop("software_investment", None)  # it is lumpy

    found = []
    if 100 < year.max() < 1000 and year.min() > 100:
        found.append(
            f"year runs from {year.min()} to {year.max()}, like Stata's count of quarters or "
            "months. Each row must be a year."
        )
    if year.min() < 30 and 70 < year.max() < 100 and not ((year > 30) & (year < 50)).any():
        found.append("year has two digits, so 00 comes before 99. Write it with four.")
    if faulty := _in_logs(now, timeline.firm.max() + 1):
        found.append(
            f"These columns look like logs: {', '.join(faulty)}. If all quantities and prices are "
            "in logs, set data_logs to true; if only some are, convert them."
        )
    # One slip in a column is enough, and would set off the later checks too.
    for name in [name for name in now if name not in faulty]:
        if message := _not_a_level(name, now, year) or _break(name, growth.get(name), year):
            found.append(message)
            faulty.append(name)
    return found + list(_odd_ratios({name: x for name, x in now.items() if name not in faulty}))


def _log(values: Array) -> Array:
    return np.log(np.where(values > 0, values, np.nan))


def _known(values: Array) -> Array:
    return values[np.isfinite(values)]


def _in_logs(now: dict[str, Array], firms: int) -> list[str]:
    """Firms' sizes have a long upper tail. Their logs are small, and have no such tail."""
    sizes = {name: _known(now[name]) for name in _SIZES if name in now}
    sizes = {name: x for name, x in sizes.items() if (x > 0).sum() >= _FEW_ROWS or (x < 0).any()}
    small = [name for name, x in sizes.items() if abs(x).max() < LARGEST_LOG and (x % 1).any()]
    if not small:
        return []
    # A few firms, or one class of size, have no tail either. But then all columns are narrow.
    spreads = [_known(_log(x)).std() for x in sizes.values() if x.max() >= LARGEST_LOG]
    usual = np.median(spreads) if spreads else 0.6 if firms < _FEW_ROWS else np.inf
    possible, signs = [], []
    for name in small:
        x = sizes[name]
        low, middle, high = np.quantile(x, [0.01, 0.5, 0.99])
        if len(x) >= _FEW_ROWS and high - middle < 8 * (middle - low) and x.std() > 0.1:
            possible.append(name)
            spread = _known(_log(x)).std() if (x > 0).any() else 0
            signs += [
                np.mean(x < 0) > (0.25 if name == "value_added" else 0.02),
                high - middle < 2.5 * (middle - low) and spread < 0.6 * usual,
                bool(spreads) and spread < 0.3 * usual,
            ]
    return possible if any(signs) else []


def _not_a_level(name: str, now: dict[str, Array], year: Indices) -> str | None:
    """Negative values, an index, or a spread that no level has."""
    values = now[name]
    known, logs = _known(values), _known(_log(values))
    if np.mean(known < 0) > (0.25 if name in OUTPUTS else 0.05):  # value added may be a loss
        return f"{name} is negative in {np.mean(known < 0):.0%} of rows, like a log or a change."
    if len(logs) >= _FEW_ROWS and logs.std() > 6:
        return f"{name} varies too much to be a level. With data_logs, it must be in logs too."
    workers = _known(_log(now.get("labor", values)))
    is_size = name in _SIZES and min(len(logs), len(workers)) >= _FEW_ROWS
    if is_size and logs.std() < 0.15 * workers.std() < 0.5:
        return f"{name} hardly differs between small firms and large, like an index or a ratio."
    # A price of 1 is a choice of units, and one worker is a real firm.
    for base in (100,) if name in (*PRICES, "labor") else (100, 1):
        at_base = abs(values - base) < 1e-6 * base
        if not at_base.any() or (at_base.sum() == len(known) and base == 1):
            continue
        years = year - year.min()
        firms = np.bincount(years, np.isfinite(values))
        is_base = (np.bincount(years, at_base) > 0.9 * firms) & (firms >= _FEW_FIRMS)
        if is_base.any():
            need = "a yearly cost in money" if name in PRICES else "comparable between firms"
            return (
                f"{name} is {base} for nearly every firm in {year.min() + is_base.argmax()}, like "
                f"an index. It must be {need}."
            )
    return None


def _break(name: str, growth: Array | None, year: Indices) -> str | None:
    """A unit that changes between years, for most firms at once or for some by 1,000."""
    if growth is None or not np.isfinite(growth).any():
        return None
    year, growth = year[np.isfinite(growth)], _known(growth)
    step = year - year.min()
    firms = np.bincount(step)
    means = np.bincount(step, growth) / np.maximum(firms, 1)
    # Steady inflation is no break.
    usual = np.median(means[firms > 0]) if np.count_nonzero(firms) > 2 else 0
    for number in np.flatnonzero((abs(means - usual) > np.log(1.4)) & (firms >= _FEW_FIRMS)):
        moves = growth[step == number]
        median, error = np.median(moves), moves.std() / np.sqrt(len(moves))
        if abs(median - usual) > max(np.log(1.8), 6 * error):
            return (
                f"In {year.min() + number}, the median firm's {name} is {np.exp(median):.3g} times "
                "its last value. Does the unit, currency or base year change?"
            )
    # A column that is merely volatile has more steps of 100 than of 1,000.
    jumps, lesser = (abs(abs(growth) - np.log(step)) < np.log(2) for step in (1000, 100))
    if jumps.sum() > 5 + 1.5 * lesser.sum() and jumps.mean() > 0.005:
        return (
            f"{name} moves by a factor of about 1,000 in {jumps.mean():.1%} of firms' steps from "
            "year to year. Are some rows in another unit?"
        )
    return None


def _odd_ratios(now: dict[str, Array]) -> Iterator[str]:
    for price, quantity in (("wage", "labor"), ("software_price", "software")):
        if price in now and quantity in now:
            now[f"{price} × {quantity}"] = now[price] * now[quantity]
    odd, split, names = [], [], set()
    for *parts, low, high in _RATIOS:
        above, below = (next((x for x in str(part).split("|") if x in now), "") for part in parts)
        if not (above and below and len(gaps := _known(_log(now[above]) - _log(now[below])))):
            continue
        ratio = np.exp(np.median(gaps))
        if not low <= ratio <= high:
            cause = _cause(now, ratio) if below == "wage_bill" and above == _PAY else ""
            odd.append(
                f"{above} is {ratio:.3g} times {below} (expected {low:g} to {high:g}{cause})"
            )
            names.add(above if above == "output" else below)
        elif share := _share_in_another_unit(gaps):
            split.append(f"{above} over {below} in {share:.0%} of rows")
    if split:
        yield (
            f"These ratios are a factor of 1,000 or more from their usual value: {listed(split)}. "
            "Do some firms report in another unit?"
        )
    if odd:
        yield (
            f"The columns' units seem to disagree. In the median row, {listed(odd)}. Money needs "
            "one unit throughout, flows must be yearly, and a price must not be an index."
            + _PHYSICAL
            * ("output" in names)
        )


def _share_in_another_unit(gaps: Array) -> float:
    """The share of log ratios in a second hump, 10³ or 10⁶ from the first. A long tail is none."""
    gaps = np.sort(gaps / np.log(10))
    mode = gaps[np.argmax(np.searchsorted(gaps, gaps + 0.6) - np.arange(len(gaps)))] + 0.3
    for away in (3, -3, 6, -6):
        hump, valley = (np.sum(abs(gaps - mode - x) < 0.4) for x in (away, away / 2))
        if hump > max(_FEW_ROWS, 0.005 * len(gaps)) + 1.5 * valley:
            return float(np.mean((gaps - mode) / away > 0.5))
    return 0


def _cause(now: dict[str, Array], ratio: float) -> str:
    if np.isclose(now["wage"], now["wage_bill"], rtol=0.01).mean() > 0.5:
        return "; wage seems to hold the wage bill"
    factor = max(ratio, 1 / ratio)
    return "".join(f"; perhaps {x}" for (low, high), x in _FACTORS.items() if low <= factor < high)
