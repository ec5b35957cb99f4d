"""The chapter's figures."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from scalebook.core import reproduces
from scalebook.display import COLORS, GUIDE, book_style, new_figure
from scalebook.display._style import DASHES
from scalebook.papers.embodied_change import exhibits
from scalebook.papers.embodied_change._fit.bootstrap import Bootstrap
from scalebook.papers.embodied_change._model.solution import Solution
from scalebook.papers.embodied_change._model.theory import History

__all__ = ["intervals", "revolution_years", "simulations", "stand_ins", "time_paths"]


@reproduces("Figure 1")
@book_style
def time_paths(history: History) -> Figure:
    """Technology, output, net worth and the diffusion of each technology."""
    figure, axes = new_figure(2, 2, sharex=True)
    (technology, output), (worth, diffusion) = axes
    paths = history.aggregates / history.aggregates.iloc[0]
    balanced = history.aggregates["balanced_output"] / history.aggregates["output"].iloc[0]
    technology.plot(paths["tfp"])
    output.plot(np.log(paths["output"]), label="Actual")
    output.plot(np.log(balanced), label="Balanced path", **GUIDE | {"color": "black"})
    worth.plot(np.log(paths["net_worth"]))
    for number, shares in history.diffusion.items():
        diffusion.plot(shares)
        peak = (shares.idxmax(), shares.max() + 0.03)
        diffusion.annotate(f"$Z_{{{number}}}$", peak, ha="center")
    technology.set(title="Frontier technology", ylabel="Z (start = 1)")
    output.set(title="Output", ylabel="Log change from the start")
    worth.set(title="Net worth", xlabel="Years", ylabel="Log change from the start")
    diffusion.set(title="Diffusion", xlabel="Years", ylabel="Share of firms", ylim=(0, 1.15))
    output.legend()
    return figure


@book_style
def stand_ins(table: pd.DataFrame) -> Figure:
    """The two facts that the estimation rests on: net worth over GDP, and output per hour."""
    figure, (left, right) = new_figure(1, 2)
    left.plot(table["net_worth"] / table["gdp"])
    for column, label, style in (
        ("hours", "1: hours", "-"),
        ("quality_hours", "2: with quality", "--"),
    ):
        productivity = table["gdp"] / table[column]
        right.plot(productivity / productivity.iloc[0], style, label=label)
    for axes in (left, right):
        axes.axvspan(1972, 1974, color="gray", alpha=0.2, linewidth=0)
    left.set(xlabel="Year", ylabel="Net worth / GDP")
    right.set(xlabel="Year", ylabel=f"GDP per unit of labor ({table.index[0]} = 1)")
    right.legend(title="Labor series")
    return figure


@reproduces("Figure 2", "Figure 3", "Figure 4")
@book_style
def simulations(*solutions: Solution, unit: str = "Billion 1996 dollars") -> Figure:
    """Net worth, GDP and the return: the first solution's data, under each solution's path."""
    figure, grid = new_figure(2, 2, height=4.2, width_ratios=[3, 2])
    for panel in grid[:, 0]:
        panel.remove()
    axes = [figure.add_subplot(grid[0, 1].get_gridspec()[:, 0]), *grid[:, 1]]
    titles = {"net_worth": "Net worth", "gdp": "GDP", "return": "Real return"}
    observed = solutions[0].observed()
    paths = {s.parameters.revolution_year: s.simulated() for s in solutions}
    for panel, (name, title) in zip(axes, titles.items(), strict=True):
        scale = 100 if name == "return" else 1
        panel.plot(scale * observed[name], ".-", color="#555555", lw=0.6, ms=3, label="Data")
        for i, (year, path) in enumerate(paths.items()):
            panel.plot(scale * path[name], DASHES[i % 3], lw=1.5, label=f"Revolution in {year}")
        panel.set(title=title, xlabel="Year", ylabel="% a year")
        panel.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        if name != "return":
            panel.set(ylabel=unit)
            _plain_log_scale(panel, (1, 2, 3, 5, 7))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


@book_style
def intervals(solution: Solution, bootstrap: Bootstrap) -> Figure:
    """The bootstrap's estimates of returns to scale, against the spread that the formula gives."""
    figure, axes = new_figure()
    estimate, error = bootstrap.estimate, solution.results["returns_to_scale_se"]
    axes.hist(bootstrap.draws, 40, density=True, color=COLORS[0], alpha=0.45)
    grid = estimate + error * np.linspace(-4, 4, 161)
    density = np.exp(-(((grid - estimate) / error) ** 2) / 2) / (error * np.sqrt(2 * np.pi))
    axes.plot(grid, density, color=COLORS[1])
    bars = {
        "Bootstrap": bootstrap.interval(),
        "Usual formula": (estimate - 1.96 * error, estimate + 1.96 * error),
    }
    for i, (name, (low, high)) in enumerate(bars.items()):
        height = -0.06 * (2 - i) * density.max()
        label = f"{name}: {low:.2f} to {high:.2f}"
        axes.plot([low, high], [height, height], "|-", color=COLORS[i], linewidth=2.5, label=label)
    axes.axvline(1, **GUIDE)
    axes.set_yticks([y for y in axes.get_yticks() if 0 <= y <= axes.get_ylim()[1]])
    axes.set(xlabel="Estimate of returns to scale, γ", ylabel="Density")
    axes.legend(title="95% interval", loc="upper right")
    return figure


@book_style
def revolution_years(fits: Mapping[str, Mapping[int, Solution]]) -> Figure:
    """Returns to scale, the jump and the simulation's error against the revolution year.

    `fits` holds a labelled result of `exhibits.revolution_years` for each line.
    """
    figure, axes = new_figure(1, 3, height=3.1)
    names = ("returns_to_scale", "tfp_jump")
    for i, (label, by_year) in enumerate(fits.items()):
        values = [
            (*(s.results[name] for name in names), exhibits.simulation_error(s))
            for s in by_year.values()
        ]
        for panel, line in zip(axes, np.transpose(values), strict=True):
            panel.plot(list(by_year), line, DASHES[i % 3], label=label)
    labels = [*(Solution.describe(name).label for name in names), "R.m.s. error in log net worth"]
    for panel, label in zip(axes, labels, strict=True):
        panel.axvspan(1972, 1974, color="gray", alpha=0.2, linewidth=0)
        panel.set(xlabel="Revolution year", ylabel=label)
        panel.xaxis.set_major_locator(MaxNLocator(3, integer=True, steps=[1, 2, 5, 10]))
    _plain_log_scale(axes[2], (1, 2, 5))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _plain_log_scale(panel: Axes, ticks: tuple[int, ...]) -> None:
    """A log scale, labelled in ordinary numbers at these multiples of each power of ten."""
    panel.set_yscale("log")
    panel.yaxis.set_major_locator(LogLocator(subs=ticks))
    panel.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    panel.yaxis.set_minor_formatter(NullFormatter())
