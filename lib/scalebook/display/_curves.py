"""Drawing the curves of the reader's economy over the baseline's."""

from __future__ import annotations

import textwrap
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from scalebook.core import Curve
from scalebook.display._figures import show_figure
from scalebook.display._style import COLORS, book_style, new_figure, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDTH = 5.8  # inches; narrower than the page, so that a phone can still read it
_GRAY = "#8c8c8c"
_MOST_BARS = 24


def show_curves(baseline: list[Curve], yours: list[Curve]) -> None:
    """A figure for each of your curves; with none of yours, for each of the baseline's."""
    twins = {curve[:3]: curve for curve in baseline}
    for curve in yours or baseline:
        found = {"Baseline": twins.get(curve[:3]), "Yours": curve if yours else None}
        economies = {name: one for name, one in found.items() if one is not None}
        whose = " and ".join(economies).lower()
        axes = "; ".join(filter(None, (curve.x_label, curve.y_label)))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # a reader's label in another script
            show_figure(_figure(curve, economies), alt=f"{curve.title}: {whose}. Axes: {axes}.")


@book_style
def _figure(curve: Curve, economies: dict[str, Curve]) -> Figure:
    figure, axes = new_figure(height=3.2)
    figure.set_figwidth(_WIDTH)
    draw = _bars if np.asarray(curve.x).dtype.kind == "U" else _lines
    keys, left_out = draw(axes, curve, economies)
    title = curve.title + (f" ({left_out} more are not drawn)" if left_out else "")
    figure.suptitle(_literal(title, 64), x=0.01, ha="left", fontsize=11)
    labels = [_literal(label, 30) for label, _ in keys]
    columns = min(len(keys), 4 if max(map(len, labels)) <= 14 else 2)
    figure.legend([key for _, key in keys], labels, loc="outside lower center", ncols=columns)
    return figure


def _lines(axes: Axes, curve: Curve, economies: dict[str, Curve]) -> tuple[list[Any], int]:
    """A color for each series, and dashes for the baseline. Returns the keys, and a count left."""
    from matplotlib.lines import Line2D

    every = list(dict.fromkeys(x for one in (curve, *economies.values()) for x in one.series))
    colors = dict(zip(every, COLORS, strict=False))
    is_pair, keys = len(economies) > 1, []
    for economy, one in economies.items():
        is_behind = is_pair and economy == "Baseline"
        # The baseline is wider and paler, so that it shows where your line lies on top of it.
        style: Any = {"linestyle": "--", "linewidth": 2.6, "alpha": 0.5} if is_behind else {}
        for name in (name for name in colors if name in one.series):
            color = "black" if is_behind and len(colors) == 1 else colors[name]
            axes.plot(one.x, one.series[name], color=color, label=f"{economy}, {name}", **style)
        if is_pair or len(colors) == 1:
            color = "black" if is_behind or len(colors) > 1 else COLORS[0]
            keys.append((economy, Line2D([], [], color=color, **style)))
    if len(colors) > 1:
        keys += [(name, Line2D([], [], color=color)) for name, color in colors.items()]
    axes.set(xlabel=_literal(curve.x_label, 60), ylabel=_literal(curve.y_label, 30))
    axes.set(xscale="log" if curve.log_x else "linear", yscale="log" if curve.log_y else "linear")
    if not curve.log_y:
        axes.ticklabel_format(axis="y", useOffset=False)
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        if axis.get_scale() == "log" and 1e-4 < low < high / 10 < 1e5:
            axis.set_major_formatter("{x:,g}")
    return keys, len(every) - len(colors)


def _bars(axes: Axes, curve: Curve, economies: dict[str, Curve]) -> tuple[list[Any], int]:
    """A row for each name and series, with a bar for each economy. Returns as `_lines` does."""
    heights = {
        economy: {
            f"{label}, {name}" if len(one.series) > 1 else label: np.asarray(values)[i]
            for i, label in enumerate(map(str, np.asarray(one.x)))
            for name, values in one.series.items()
        }
        for economy, one in economies.items()
    }
    every = list(dict.fromkeys(row for bars in reversed(heights.values()) for row in bars))
    rows, thickness, keys = every[:_MOST_BARS], 0.8 / len(heights), []
    for i, (economy, bars) in enumerate(heights.items()):
        places = np.arange(len(rows)) - 0.4 + (i + 0.5) * thickness
        color = _GRAY if i < len(heights) - 1 else COLORS[0]
        lengths = [bars.get(row, np.nan) for row in rows]
        keys.append((economy, axes.barh(places, lengths, thickness, color=color, label=economy)))
    axes.set_yticks(range(len(rows)), [_literal(row, 28) for row in rows], fontsize=9)
    axes.set(xlabel=_literal(curve.y_label, 40), xscale="log" if curve.log_y else "linear")
    axes.invert_yaxis()
    axes.grid(visible=False, axis="y")
    axes.figure.set_figheight(1.4 + 0.34 * len(rows))  # type: ignore[union-attr]
    return keys, len(every) - len(rows)


def _literal(text: str, width: int) -> str:
    """On two lines at most, and with no dollar sign left to start maths."""
    return plain(textwrap.fill(str(text), width, max_lines=2, placeholder="…"))
