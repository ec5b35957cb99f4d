"""The chapter's figures."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from scalebook.core import reproduces
from scalebook.display import COLORS, GUIDE, book_style, new_figure
from scalebook.display._style import DASHES
from scalebook.papers.intangibles import exhibits
from scalebook.papers.intangibles._model.equilibrium import Equilibrium
from scalebook.papers.intangibles._model.solution import Solution
from scalebook.papers.intangibles.exhibits import _published

__all__ = ["constraints", "firm_choices", "gain_paths", "growth", "life_cycles", "responses"]

_AGE = "Age (years)"
_LABELS = {
    "employment": "Employment (workers)",
    "net_worth": "Net worth (goods)",
    "intangibles": "Intangible capital (units)",
    "labor_share": "Labor share of value added",
    "intangible_intensity": "Intangibles per unit of capital",
    "constrained": "Share at the collateral limit",
}
_TITLES = {
    "all": "All firms",
    "returns_to_scale": "By returns to scale",
    "intangible_productivity": "By skill at making intangibles",
    "productivity": "By current productivity",
}
_PRICES = {"shadow": "Shadow price", "marginal_cost": "Marginal cost", "unit": "Fixed price"}
_LOGARITHMIC = ("employment", "net_worth", "intangibles", "intangible_intensity")


@book_style
def responses(solutions: Mapping[str, Solution]) -> Figure:
    """Four changes in points: the paper's, and those of each solution."""
    printed, changes = _published("Table 13"), exhibits.headline(solutions)["Change"]
    figure, panels = new_figure(1, 4, height=1.2 + 0.32 * (len(solutions) + 1), sharey=True)
    colors = ["gray"] + [COLORS[0]] * len(solutions)
    for axes, label in zip(panels, changes, strict=True):
        points = [printed[label], *changes[label]]
        bars = axes.barh(["Paper", *solutions], points, color=colors, height=0.65)
        texts = [f"{x:+z.1f}".replace("-", "−").replace("+0.0", "0.0") for x in points]
        axes.bar_label(bars, texts, padding=2, fontsize=8.5)
        axes.axvline(0, color="black", linewidth=0.8)
        low, high = min(0, *points), max(0, *points)
        room = 0.7 * (high - low)
        axes.set(title=label, xlim=(low - room * (low < 0), high + room))
        axes.grid(False)
    panels[0].invert_yaxis()
    figure.supxlabel("Change after intangibles become cheaper (percentage points)", fontsize=10)
    return figure


@book_style
def firm_choices(equilibrium: Equilibrium) -> Figure:
    """Employment and next year's net worth against net worth, for the type with the most jobs.

    Each line is one z, at the median intangible stock of that type's producers.
    """
    population = max(equilibrium._populations, key=lambda one: one.labor_demand)
    firm, moves = population.firm, population.moves
    stocks = np.cumsum(population.producers.sum(axis=(0, 1)))
    k_node = np.searchsorted(stocks, stocks[-1] / 2)
    every_a = np.broadcast_to(firm.a[:, None], firm.shape).ravel()
    saved = (moves.chances * every_a[moves.destinations]).sum(axis=1).reshape(firm.shape)
    figure, (left, right) = new_figure(1, 2)
    shocks = np.linspace(0.5, 1, 3) * (len(firm.shocks.z) - 1)
    for shock, style in zip(shocks.round().astype(int), DASHES, strict=False):
        stays = moves.survival[shock, :, k_node]
        shown = (stays > 0.5) & (firm.a > 0)
        jobs = population.production.employment[shock, shown, k_node]
        left.loglog(firm.a[shown], jobs, style, label=f"z = {firm.z[shock]:.2f}")
        right.loglog(firm.a[shown], saved[shock, shown, k_node] / stays[shown], style)
    right.plot(firm.a[[1, -1]], firm.a[[1, -1]], **GUIDE)
    left.set(xlabel=_LABELS["net_worth"], ylabel=_LABELS["employment"])
    right.set(xlabel=_LABELS["net_worth"], ylabel="Next year's net worth (goods)")
    left.legend()
    return figure


@reproduces("Figure 2")
@book_style
def growth(equilibria: Mapping[str, Equilibrium]) -> Figure:
    """Mean employment by age in each economy."""
    figure, axes = new_figure(height=2.8)
    for i, (name, equilibrium) in enumerate(equilibria.items()):
        sizes = exhibits.life_cycles(equilibrium).xs("All")["employment"]
        axes.plot(sizes, DASHES[i % len(DASHES)], label=name)
    axes.set(xlabel=_AGE, ylabel=_LABELS["employment"], ylim=(0, None))
    axes.legend()
    return figure


@reproduces("Figure 3", "Figure 4", "Figure 5")
@book_style
def life_cycles(equilibrium: Equilibrium, by: str) -> Figure:
    """Size, wealth, labor share and intangible intensity by age, for `exhibits.life_cycles`."""
    wealth = "intangibles" if by == "productivity" else "net_worth"
    figure, panels = new_figure(2, 2, height=5.2)
    measures = ("employment", wealth, "labor_share", "intangible_intensity")
    _by_age(equilibrium, by, dict(zip(measures, panels.flat, strict=True)))
    figure.suptitle(_TITLES[by], x=0, ha="left", fontsize=10.5)
    return figure


@reproduces("Figure 7")
@book_style
def constraints(equilibrium: Equilibrium) -> Figure:
    """Intangible intensity and the share of constrained firms by age, for each z_I."""
    figure, (left, right) = new_figure(1, 2)
    panels = {"intangible_intensity": left, "constrained": right}
    _by_age(equilibrium, "intangible_productivity", panels)
    right.set_ylim(0, 1.02)
    figure.suptitle("Finance, by skill at making intangibles", x=0, ha="left", fontsize=10.5)
    return figure


@book_style
def gain_paths(paths: Mapping[str, Mapping[float, Solution]]) -> Figure:
    """The change in the labor share along each `exhibits.gain_path`, at the three valuations."""
    figure, panels = new_figure(1, len(paths), sharey=True, squeeze=False)
    printed = _published("Table 13")["Labor share"]
    for axes, (name, path) in zip(panels[0], paths.items(), strict=True):
        before = next(iter(path.values())).before
        for (valuation, label), style in zip(_PRICES.items(), DASHES, strict=False):
            start = before.revalued(valuation).moments["labor_share"]
            ends = [one.after.revalued(valuation).moments["labor_share"] for one in path.values()]
            axes.plot(list(path), 100 * (np.array(ends) - start), style, marker=".", label=label)
        axes.plot(1.79, printed, "*", color="black", markersize=10, label="Paper")
        axes.axhline(0, **GUIDE)
        axes.set(title=name, xlabel="Gain in making intangibles, g")
    panels[0, 0].set_ylabel("Change in labor share (points)")
    panels[0, 0].legend(loc="lower left")
    return figure


def _by_age(equilibrium: Equilibrium, by: str, panels: Mapping[str, Axes]) -> None:
    table = exhibits.life_cycles(equilibrium, by)
    for measure, axes in panels.items():
        for i, (group, rows) in enumerate(table.groupby("group")):
            line = rows[measure].droplevel("group")
            axes.plot(line, DASHES[i % len(DASHES)], label=str(group).replace("z_I", "$z_I$"))
        scale = "log" if measure in _LOGARITHMIC else "linear"
        axes.set(xlabel=_AGE, ylabel=_LABELS[measure], yscale=scale)
        if scale == "log":
            low, high = axes.get_ylim()
            ticks = (1,) if high > 50 * low else (1, 2, 5) if high > 8 * low else (1, 1.5, 2, 3, 5)
            axes.yaxis.set_major_locator(LogLocator(subs=ticks))
            axes.yaxis.set_major_formatter("{x:g}")
            axes.yaxis.set_minor_formatter(NullFormatter())
    first = next(iter(panels.values()))
    first.figure.legend(*first.get_legend_handles_labels(), loc="outside lower center", ncols=3)
