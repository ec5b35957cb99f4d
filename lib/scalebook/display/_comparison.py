"""What a change did: in words, in a table and in figures."""

import math
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from scalebook.analysis._common import outcomes, size_behind
from scalebook.core import BaseSolution, Curve
from scalebook.display._curves import show_curves
from scalebook.display._prose import as_text, say
from scalebook.display._tables import _cell, show_table

_NOISE = 1e-6  # relative; two solves of one economy can differ by the solver's tolerance
_TINY = 1e-12
_UNDECLARED_HEADLINE, _IN_WORDS = 8, 3


class Row(NamedTuple):
    """One result in both economies, with fractions in percent. A missing value is NaN."""

    label: str
    unit: str
    baseline: float
    yours: float
    difference: float

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


def show_comparison(
    baseline: BaseSolution,
    yours: BaseSolution,
    headline: Sequence[str] = (),
    always_tabulate: bool = False,
) -> None:
    """Your warnings, the headline results in words and in a table, the figures, and the rest."""
    _say_remarks(yours)
    for warning in baseline.warnings:
        if warning not in yours.warnings:
            say(f"**Warning about the baseline.** {as_text(warning)}")
    rows = _rows(baseline, yours)
    patterns = headline or yours.HEADLINE
    names = [name for x in patterns for name in rows if name == x or fnmatchcase(name, x)]
    leading = {name: rows[name] for name in names or list(rows)[:_UNDECLARED_HEADLINE]}
    is_changed = yours.parameters != baseline.parameters
    if is_changed:
        say(_in_words(leading, rows))
    if is_changed or always_tabulate:
        _show_rows(leading, "Your results against the baseline")
    old = list(baseline.curves()) or _as_bars(leading, "baseline")
    new = (list(yours.curves()) or _as_bars(leading, "yours")) if is_changed else []
    show_curves(old, new)
    _show_rows(rows, "All results", is_full=True, is_changed=is_changed)


def show_alone(yours: BaseSolution) -> None:
    """Your warnings, notes and results, where no baseline bears comparison."""
    import pandas as pd

    _say_remarks(yours)
    rows = _rows(yours, yours)
    cells = {
        row.heading: (row.yours if row.yours % 1 else int(row.yours), name)
        for name, row in rows.items()
    }
    table = pd.DataFrame(cells, index=["Yours", "Name in code"], dtype=object).T
    show_table(table, "Your results", digits=None)


def _say_remarks(solution: BaseSolution) -> None:
    for warning in solution.warnings:
        say(f"**Warning.** {as_text(warning)}")
    for note in solution.notes():
        say(as_text(note))


def _rows(baseline: BaseSolution, yours: BaseSolution) -> dict[str, Row]:
    old, new = outcomes(baseline), outcomes(yours)
    rows = {}
    for name in new | old:
        result = yours.describe(name)
        pair = [values.get(name, math.nan) for values in (old, new)]
        noise = [max(_NOISE * size_behind(name, x), _TINY) for x in (old, new)]
        one, other = (0.0 if abs(x) <= least else x for x, least in zip(pair, noise, strict=True))
        difference = 0.0 if abs(other - one) <= max(noise) else other - one
        scale, unit = 1, "" if result.unit == "number" else result.unit
        if unit == "fraction":
            scale, unit = 100, "points" if name.endswith(("_change", "_se")) else "%"
        rows[name] = Row(result.label, unit, scale * one, scale * other, scale * difference)
    return rows


def _in_words(leading: dict[str, Row], rows: dict[str, Row]) -> str:
    def moved(some: dict[str, Row]) -> list[Row]:
        return [row for row in some.values() if abs(row.difference) > 0]

    new = sum(math.isnan(row.baseline) for row in rows.values())
    extra = f" Your economy has {new} that the baseline lacks." if new else ""
    if not moved(rows):
        return f"**No result moves** by more than a millionth of its size.{extra}"
    opening = f"**What happened.** Your change moves {len(moved(rows))} of {len(rows)} results"
    opening += "." if moved(leading) else ", but none of the main ones."
    sentences = map(_sentence, (moved(leading) or moved(rows))[:_IN_WORDS])
    return "\n".join([opening + extra, "", *sentences])


def _sentence(row: Row) -> str:
    """With enough digits for the difference between the two values to show two of its own."""
    # Rounded first, or a difference of 0.001 held as 0.000999… would get a digit more.
    sizes = max(abs(row.baseline), abs(row.yours)), float(f"{abs(row.difference):.2g}")
    leading, moving = (math.floor(math.log10(size)) for size in sizes)
    digits = min(max(3, leading - moving + 2), 8)
    old, new = (_cell(value, None, digits) for value in (row.baseline, row.yours))
    unit = row.unit if row.unit in ("", "%") else f" {row.unit}"
    way = "up" if row.difference > 0 else "down"
    words = f"{row.label}: {new}{unit}, {way} from {old}{unit * (unit == '%')} in the baseline."
    return f"- {as_text(words)}"


def _show_rows(
    rows: dict[str, Row], caption: str, is_full: bool = False, is_changed: bool = True
) -> None:
    import pandas as pd

    def signed(difference: float) -> str:
        return "+" * (difference > 0) + _cell(difference, None, 3) if difference else "0"

    columns: dict[str, list[object]] = {"Baseline": [row.baseline or 0 for row in rows.values()]}
    if is_changed:
        columns["Yours"] = [row.yours or 0 for row in rows.values()]
        columns["Difference"] = [signed(row.difference) for row in rows.values()]
    if is_full:
        columns["Name in code"] = list(rows)
    table = pd.DataFrame(columns, index=[row.heading for row in rows.values()], dtype=object)
    show_table(table, caption, digits=None, folded=is_full)


def _as_bars(rows: dict[str, Row], economy: str) -> list[Curve]:
    """For a paper that has no curves: the headline results, a chart for each unit."""
    curves = []
    for unit in dict.fromkeys(row.unit for row in rows.values()):
        bars = {row.label: getattr(row, economy) for row in rows.values() if row.unit == unit}
        values = {"": list(bars.values())}
        curves.append(Curve("Main results", "", unit or "Value", list(bars), values))
    return curves
