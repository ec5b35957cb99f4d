"""Pieces that several of the chapter's figures share."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from scalebook.display import COLORS, GUIDE
from scalebook.display._style import DASHES, plain

_MARKERS = ("o", "s", "^", "D")
LOG_POINTS = "Log points since 1980"


def bars(axes: Axes, values: pd.Series, label: str) -> None:
    """Horizontal bars, the first at the top."""
    names = list(map(plain, values.index))
    axes.barh(range(len(values)), values, color=COLORS[0], tick_label=names)
    _finish_rows(axes, len(values), label)


def dots(axes: Axes, names: Sequence[str], series: Mapping[str, ArrayLike], label: str) -> None:
    """A row for each name, and in it a marker for each series."""
    for n, (marker, (name, values)) in enumerate(zip(cycle(_MARKERS), series.items())):
        fill = "none" if n else "full"
        axes.plot(values, range(len(names)), marker, fillstyle=fill, label=plain(name))
    axes.set_yticks(range(len(names)), list(map(plain, names)))
    _finish_rows(axes, len(names), label)


def lines(axes: Axes, years: ArrayLike, series: Mapping[str, ArrayLike], label: str) -> None:
    for dashes, (name, values) in zip(cycle(DASHES), series.items()):
        axes.plot(years, values, dashes, label=plain(name))
    axes.set(xlabel="Year", ylabel=label)
    axes.locator_params(axis="x", steps=[1, 2, 10], nbins=5)


def shared_legend(figure: Figure, with_lines: Axes, with_dots: Axes) -> None:
    """One key for two panels of the same series: each entry has its line and its marker."""
    strokes, names = with_lines.get_legend_handles_labels()
    # Matplotlib overlays a pair of handles, which its type hints do not allow for.
    keys: list[Any] = list(zip(strokes, with_dots.get_legend_handles_labels()[0], strict=True))
    figure.legend(
        keys, names, loc="outside lower center", ncols=len(names), handlelength=2.6, columnspacing=1
    )


def yearly_growth(points: np.ndarray) -> np.ndarray:
    """Growth in the year to each date; the first date has none."""
    return np.append(np.nan, np.diff(points))


def _finish_rows(axes: Axes, count: int, label: str) -> None:
    axes.axvline(0, **GUIDE)
    axes.set(xlabel=label, ylim=(count - 0.4, -0.6))
