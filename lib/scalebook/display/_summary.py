"""A few numbers for each series of a figure. They let nbval check what it cannot see."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

HEADING = "Each series, as [first, last, mean, standard deviation]:"
_DIGITS = 4
_NOISE = 1e-9  # below this, the digits differ between machines
_NUMBERS = re.compile(r"(?<=\w )\[((?:-?\d[\d.]*(?:e[-+]\d+)?(?:, )?){4})\]")


def figure_summary(figure: Figure) -> Iterator[str]:
    """A line for each series. On a log axis it describes the logs, as the eye would."""
    for panel, axes in enumerate(figure.axes, start=1):
        logs = {"x": axes.get_xscale() == "log", "y": axes.get_yscale() == "log"}
        for kind, label, columns in _series(axes):
            name = kind if str(label or "_").startswith("_") else f"{kind} {label!r}"
            yield series_summary(f"Panel {panel}, {name}", columns, logs)


def series_summary(name: str, columns: Mapping[str, Any], logs: Mapping[str, bool]) -> str:
    """`columns` holds equally long coordinates; points with one missing are not drawn."""

    table = np.array([np.ma.filled(np.ma.asarray(x, float), np.nan) for x in columns.values()])
    table = table[:, np.isfinite(table).all(axis=0)]
    parts = [f"{name}: {table.shape[1]} points"]
    for axis, values in zip(columns, table, strict=True) if table.size else ():
        if logs.get(axis):
            axis, values = f"log10 {axis}", np.log10(np.maximum(values, _NOISE))
        parts.append(f"{axis} [{_rounded(values[0], values[-1], values.mean(), values.std())}]")
    return "; ".join(parts)


def summaries_agree(one: str, other: str) -> bool:
    """Whether two texts differ by no more than rounding: a unit in the last digit shown."""
    pieces, others = _NUMBERS.split(one), _NUMBERS.split(other)
    if len(pieces) != len(others) or pieces[::2] != others[::2]:
        return False
    for texts in zip(pieces[1::2], others[1::2], strict=True):
        ours, theirs = ([float(number) for number in text.split(", ")] for text in texts)
        unit = 10.0 ** -_decimals(*ours, *theirs)
        if any(abs(a - b) > 1.5 * unit for a, b in zip(ours, theirs, strict=True)):
            return False
    return True


def _rounded(*numbers: float) -> str:
    decimals = _decimals(*numbers)
    return ", ".join(f"{round(float(number), decimals) + 0.0:.{_DIGITS}g}" for number in numbers)


def _decimals(*numbers: float) -> int:
    """Those that suit the largest, since a small difference of large numbers is mostly noise."""
    largest = max(*map(abs, numbers), _NOISE * 10**_DIGITS)
    return _DIGITS - 1 - math.floor(math.log10(largest))


def _series(axes: Axes) -> Iterator[tuple[str, Any, dict[str, Any]]]:
    """The kind, label and coordinates of all that a panel draws."""
    from matplotlib import collections, container

    def points(*pieces: Any) -> dict[str, Any]:
        x, y = np.ma.concatenate([np.empty((0, 2)), *pieces]).T
        return {"x": x, "y": y}

    for line in axes.lines:
        yield "line", line.get_label(), points(line.get_xydata())
    groups = [group for group in axes.containers if isinstance(group, container.BarContainer)]
    for bars in groups:
        corners = [bar.get_bbox().get_points() for bar in bars]
        yield "bars", bars.get_label(), points(*corners)
    in_groups = {bar for bars in groups for bar in bars}
    for patch in axes.patches:
        if patch not in in_groups:
            outline = patch.get_patch_transform().transform(patch.get_path().vertices)
            yield "shape", patch.get_label(), points(outline)
    for drawn in [*axes.collections, *axes.images]:
        if isinstance(drawn, collections.PathCollection):
            yield "scatter", drawn.get_label(), points(drawn.get_offsets())
        elif (colors := drawn.get_array()) is not None:
            yield "colors", drawn.get_label(), {"value": colors.ravel()}
        elif isinstance(drawn, collections.Collection):
            kind = "ranges" if isinstance(drawn, collections.LineCollection) else "band"
            yield kind, drawn.get_label(), points(*(path.vertices for path in drawn.get_paths()))
