"""The book's one figure style."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Okabe and Ito's palette, which stays distinct under the common forms of colour blindness.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")
GUIDE: dict[str, Any] = {"color": "gray", "linewidth": 0.9, "linestyle": ":"}  # a reference line
_WIDTH = 7.2  # inches


def plain(text: object) -> str:
    """A reader's label, kept from being read as mathematics."""
    return str(text).replace("$", r"\$")


def book_style(draw: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run a drawing function in the book's style, which neither reads nor alters the user's."""

    @functools.wraps(draw)
    def styled(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        from cycler import cycler
        from matplotlib import style

        settings: Any = {
            "axes.prop_cycle": cycler(color=COLORS),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.titlesize": 10.5,
            "axes.titlelocation": "left",
            "grid.color": "#e6e6e6",
            "font.size": 10,
            "legend.frameon": False,
            "legend.fontsize": 9,
            "lines.linewidth": 1.8,
            # TrueType, since some journals refuse matplotlib's default Type 3 fonts.
            "pdf.fonttype": 42,
            "ps.fonttype": 42,
        }
        with style.context(["default", settings]):
            return draw(*args, **kwargs)

    return styled


@book_style
def new_figure(
    rows: int = 1, columns: int = 1, height: float | None = None, **options: Any
) -> tuple[Figure, Any]:
    """A page-wide figure and its axes, as from `pyplot.subplots`. `height` is in inches."""
    from scalebook.display._book_figure import BookFigure

    size = (_WIDTH, height or 0.8 + 2.5 * rows)
    figure = BookFigure(figsize=size, layout="constrained", facecolor="white")
    return figure, figure.subplots(rows, columns, **options)
