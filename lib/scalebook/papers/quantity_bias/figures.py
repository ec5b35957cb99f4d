"""The chapter's figures."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator
from scipy.special import ndtri

from scalebook.core import numbered, reproduces
from scalebook.display import COLORS, GUIDE, book_style, new_figure
from scalebook.display._style import DASHES, plain
from scalebook.papers.quantity_bias._fit.estimation import Estimate
from scalebook.papers.quantity_bias._model.equilibrium import Equilibrium
from scalebook.papers.quantity_bias._model.profiles import firms_of_size, solve_for_sizes
from scalebook.papers.quantity_bias._model.solution import Solution

__all__ = ["allocation", "by_size", "decomposition", "experiments", "fit", "ridge"]

_SIZE = "Firm size (workers)"
_FIGURES = dict(zip(("α", "γ", "A", "σ", "ρ", "s and C"), range(8, 14), strict=True))


@reproduces("Figure 6", "Figure 7")
@book_style
def allocation(solutions: Mapping[str, Solution]) -> Figure:
    """Who is hired, how many and at what wage, against the firm's score."""
    figure, panels = new_figure(1, 3, height=3.5)
    z = np.linspace(-3, 3, 61)
    for (title, solution), style in zip(solutions.items(), DASHES, strict=False):
        firms = solution.equilibrium.firms(z)
        for k, name in enumerate(solution.parameters.occupations):
            line = {"color": _color(k), "linestyle": style}
            panels[0].plot(z, firms.worker_score[k], label=plain(f"{name}, {title}"), **line)
            panels[1].semilogy(z, firms.workers[k], **line)
            panels[2].plot(z, firms.log_wage[k], **line)
    panels[0].plot(z, z, **GUIDE)
    panels[1].yaxis.set_major_formatter("{x:g}")
    labels = ("Workers' score, u", "Workers hired, L", "Log wage (euros)")
    for axes, label in zip(panels, labels, strict=True):
        axes.set(xlabel="Firm's score, z", ylabel=label)
    figure.legend(loc="outside lower center", ncols=4)
    return figure


@reproduces("Figure 3", "Figure 4")
@book_style
def by_size(solutions: Mapping[str, Solution]) -> Figure:
    """Occupation shares, wages, profit and the distribution of firms, against size."""
    figure, panels = new_figure(2, 2, sharex=True)
    for (title, solution), style in zip(solutions.items(), DASHES, strict=False):
        _profiles(panels.flat, solution.equilibrium, title, linestyle=style)
    return _labeled(figure, panels)


@reproduces(*numbered("Figure", range(8, 14)))
@book_style
def experiments(economies: Mapping[str, Solution]) -> Figure:
    """A row for each counterfactual of `exhibits.paper_economies`, over 2005 in faint lines."""
    figure, rows = new_figure(6, 4, height=9, sharex=True, sharey="col")
    for panels, (name, number) in zip(rows, _FIGURES.items(), strict=True):
        _profiles(panels, economies["2005"].equilibrium, "2005", alpha=0.3, linewidth=3)
        _profiles(panels, economies[name].equilibrium, "changed", linewidth=1.2)
        panels[0].set_ylabel(f"Paper's Fig. {number}\nonly {name}")
        for axes in panels:
            axes.tick_params(labelsize=8.5)
    titles = ("White-collar (%)", "Log wage (euros)", "Log profit (euros)", "Larger firms (%)")
    for axes, title in zip(rows[0], titles, strict=True):
        axes.set_title(title)
    figure.supxlabel(_SIZE, fontsize=10)
    figure.legend(*rows[0, 1].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


@book_style
def fit(estimate: Estimate) -> Figure:
    """The panels of `by_size` at an estimate, with the bins that it was fitted to."""
    bins, names = estimate.bins, estimate.parameters.occupations
    sizes = bins["size"].to_numpy()
    economy = solve_for_sizes(estimate.parameters, sizes)
    figure, panels = new_figure(2, 2, sharex=True)
    shares, wages, profit, larger = panels.flat
    dots: dict[str, Any] = {"s": 7, "alpha": 0.45, "linewidths": 0}
    for k, name in enumerate(names):
        wages.scatter(sizes, bins[f"log_wage_{name}"], color=_color(k), **dots)
        if k:
            shares.scatter(sizes, 100 * bins[f"share_{name}"], color=_color(k), **dots)
    profit.scatter(sizes, bins["log_profit"], color="black", **dots)
    weight = bins["weight" if "weight" in bins else "firms"]
    larger.scatter(sizes, 100 - 100 * (weight.cumsum() - weight / 2) / weight.sum(), c="k", **dots)
    _profiles(panels.flat, economy, "model", np.geomspace(sizes[0], sizes[-1], 60))
    return _labeled(figure, panels)


@book_style
def decomposition(table: pd.DataFrame) -> Figure:
    """Each group's effect on the outcomes of `exhibits.decomposition`, with α's stressed."""
    shown = table.drop(index="Size spread", columns="Total")
    figure, panels = new_figure(2, 3, height=4.8, sharey="row")
    order = ["Size, p99", "Blue wage spread", "White wage spread"]
    order += ["Blue median wage", "White median wage", "Gap between medians"]
    colors = [COLORS[2] if group == "α" else "#a0a0a0" for group in shown]
    for axes, outcome in zip(panels.flat, order, strict=True):
        axes.bar(shown.columns, shown.loc[outcome], color=colors)
        axes.axhline(0, color="black", linewidth=0.8)
        axes.set_title(outcome)
        axes.grid(axis="x", visible=False)
    for axes in panels[:, 0]:
        axes.set_ylabel("Change (log points)")
    figure.supxlabel("Parameters moved from 2005 to 2015", fontsize=10)
    return figure


@book_style
def ridge(table: pd.DataFrame) -> Figure:
    """The spans of control and the criterion along an `exhibits.ridge`."""
    figure, (left, right) = new_figure(1, 2)
    for name, style in zip(table.columns.drop("Criterion"), DASHES, strict=False):
        left.plot(table[name], style, label=plain(name))
    right.plot(100 * (table["Criterion"] / table["Criterion"].min() - 1), color="black")
    left.set(xlabel="Assumed ρ", ylabel="Best-fitting span of control", ylim=(0, None))
    right.set(xlabel="Assumed ρ", ylabel="Criterion above its lowest (%)")
    right.set_ylim(-0.05, max(2, right.get_ylim()[1]))
    left.legend()
    return figure


def _profiles(
    panels: Any, economy: Equilibrium, title: str, sizes: Any = None, **line: Any
) -> None:
    """Draw the four panels, for firms of these sizes or else for all but the rarest types."""
    shares, wages, profit, larger = panels
    if sizes is None:
        firms = economy.firms(ndtri(0.9995) * np.linspace(-1, 1, 200))
        kept = firms.size >= economy.parameters.size_floor
    else:
        firms, kept = firms_of_size(economy, sizes), np.full(len(sizes), True)
    size = firms.size[kept]
    for k, name in enumerate(economy.parameters.occupations):
        label = plain(f"{name}, {title}")
        wages.plot(size, firms.log_wage[k, kept], color=_color(k), label=label, **line)
        if k:
            shares.plot(size, 100 * firms.workers[k, kept] / size, color=_color(k), **line)
    profit.plot(size, np.log(firms.profit[kept]), color="black", **line)
    percentiles = np.r_[0.01, np.arange(1, 100), 99.5, 99.9]
    larger.plot(economy.size_percentiles(percentiles), 100 - percentiles, color="black", **line)
    larger.set_yscale("log", subs=())
    larger.yaxis.set_major_formatter("{x:g}")
    for axes in (shares, wages, profit, larger):
        _log_sizes(axes)


def _labeled(figure: Figure, panels: Any) -> Figure:
    labels = (
        "Occupation's share (%)",
        "Log wage (euros)",
        "Log profit (euros)",
        "Firms that are larger (%)",
    )
    for axes, label in zip(panels.flat, labels, strict=True):
        axes.set_ylabel(label)
    for axes in panels[1]:
        axes.set_xlabel(_SIZE)
    figure.legend(*panels[0, 1].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def _log_sizes(axes: Axes) -> None:
    axes.set_xscale("log", subs=())
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")


def _color(k: int) -> str:
    return COLORS[k % len(COLORS)]
