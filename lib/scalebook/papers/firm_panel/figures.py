"""The chapter's figures. Each takes any panel, and bears a mark if the data are synthetic."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from scalebook import measures
from scalebook._warnings import warn
from scalebook.core import reproduces
from scalebook.display import (
    COLORS,
    GUIDE,
    as_text,
    book_style,
    new_figure,
    say,
    show_figure,
    show_table,
)
from scalebook.errors import ModelWarning, ScalebookError
from scalebook.measures._panel import as_panel
from scalebook.measures._regressions import Effects
from scalebook.papers.firm_panel import exhibits
from scalebook.papers.firm_panel._data import facts
from scalebook.papers.firm_panel._fit import estimate_by_industry
from scalebook.papers.firm_panel._model.columns import (
    PAPER_INPUTS,
    PRICES,
    SCOPE,
    completed,
    income_column,
    lacking,
    size_column,
)
from scalebook.papers.firm_panel._model.estimate import Estimate, kept_rows
from scalebook.papers.firm_panel._model.solution import Solution
from scalebook.papers.firm_panel._parameters import SYMBOLS, Parameters, truth

__all__ = [
    "concentration",
    "estimates",
    "it_and_size",
    "labor_share",
    "labor_share_and_concentration",
    "labor_share_and_size",
    "returns_to_scale",
    "show_all",
    "size_and_turnover",
]

_INTERVAL = 1.96


@book_style
def estimates(found: Mapping[str, Estimate], true: Parameters | None = None) -> Figure:
    """Estimates of ε, σ and γ with 95% intervals, and a line at the `true` values."""
    figure, panels = new_figure(1, 3, height=1.2 + 0.36 * len(found), sharey=True)
    for axes, name in zip(panels, SYMBOLS, strict=False):
        values = [one.values[name] for one in found.values()]
        errors = [_INTERVAL * one.standard_errors.get(name, 0) for one in found.values()]
        axes.errorbar(values, list(found), xerr=errors, fmt="o", markersize=4)
        if true is not None:
            axes.axvline(truth(true)[name], color=COLORS[1], linewidth=1.1)
        axes.set(title=Solution.describe(name).label, xlabel=f"Estimate of {SYMBOLS[name]}")
    panels[0].set_ylim(len(found) - 0.5, -0.5)
    synthetic = any(one.synthetic for one in found.values())
    return _marked(figure, "Synthetic data" if synthetic else None)


@book_style
def returns_to_scale(panel: pd.DataFrame, found: Estimate) -> Figure:
    """The IT share and returns to scale that an estimate implies, by percentile of size."""
    size = size_column(panel)
    percentile = np.ceil(50 * panel[size].groupby(as_panel(panel)["year"]).rank(pct=True)) * 2 - 1
    states = found.firm_states(panel).groupby(percentile)
    figure, panels = new_figure(1, 2)
    labels = {"it_share": "IT share of costs, Ω", "returns_to_scale": "Returns to scale, 1/E"}
    for axes, (name, label) in zip(panels, labels.items(), strict=True):
        low, middle, high = (states[name].quantile(q) for q in (0.1, 0.5, 0.9))
        axes.plot(middle, label="Median firm")
        axes.fill_between(low.index, low, high, alpha=0.2, label="10th to 90th percentile")
        axes.set(xlabel=f"Percentile of {size.replace('_', ' ')}", ylabel=label)
    panels[1].axhline(1, **GUIDE)
    panels[0].legend(loc="upper left")
    return _marked(figure, facts.label(panel))


@book_style
def size_and_turnover(panel: pd.DataFrame) -> Figure:
    """The number of firms, their mean and median size, and their entry and exit, by year."""
    size = size_column(panel)
    years = measures.size_and_turnover(panel, size)
    titles = {
        "Number of firms": years[["firms"]],
        size.replace("_", " ").capitalize(): years[["mean_size", "median_size"]],
        "Turnover (%)": 100 * years[["entry_rate", "exit_rate"]],
    }
    figure, (panels, keys) = new_figure(2, 3, height=3.4, height_ratios=[5, 1])
    for axes, key, (title, paths) in zip(panels, keys, titles.items(), strict=True):
        _paths(axes, key, 1, paths.rename(columns=lambda name: name.split("_")[0].capitalize()))
        axes.set(title=title, ylim=(0, None))
    return _marked(figure, facts.label(panel))


@reproduces("Figure 2")
@book_style
def concentration(panel: pd.DataFrame) -> Figure:
    """The cumulative change in top shares, averaged over industries."""
    change = 100 * measures.concentration_change(
        panel, size_column(panel), industry=facts.industry_column(panel)
    )
    figure, (panels, keys) = new_figure(2, 2, height=3.6, sharey="row", height_ratios=[7, 1])
    for axes, key, kind in zip(panels, keys, ("percent", "firms"), strict=True):
        _paths(axes, key, 2, change.filter(like=kind).rename(columns=_top_label))
    panels[0].set_ylabel("Change in share (points)")
    return _marked(figure, facts.label(panel))


@reproduces("Figure 3")
@book_style
def labor_share(panel: pd.DataFrame) -> Figure:
    """The cumulative change in the labor share, under each of the three decompositions."""
    parts = 100 * measures.labor_share_decomposition(
        completed(panel), value_added=income_column(panel), industry=facts.industry_column(panel)
    )
    splits = {
        "By industry": ["total", "within_industries", "across_industries"],
        "By quantile": ["within_industries", "within_quantiles", "across_quantiles"],
        "By firm": ["within_industries", "within_firms", "across_firms", "net_entry"],
    }
    every = dict.fromkeys(name for names in splits.values() for name in names)
    colors = dict(zip(every, ["black", *COLORS[:6], "gray"], strict=True))
    figure, (panels, keys) = new_figure(2, 3, height=4, height_ratios=[3, 1])
    parts = parts.rename(columns={"change": "total"})
    for axes, key, (title, names) in zip(panels, keys, splits.items(), strict=True):
        axes.set_prop_cycle(color=[colors[name] for name in names])
        labels = [name.replace("_", " ").capitalize() for name in names]
        _paths(axes, key, 1, parts[names].set_axis(labels, axis=1))
        axes.set_title(title)
    panels[0].set_ylabel("Change in share (points)")
    return _marked(figure, facts.label(panel))


@reproduces("Figure 4")
@book_style
def labor_share_and_concentration(panel: pd.DataFrame, horizon: int = 5) -> Figure:
    """Slopes of industries' changes in labor share on their changes in concentration."""
    slopes = measures.labor_share_on_concentration(
        completed(panel), value_added=income_column(panel), size=size_column(panel), horizon=horizon
    )
    figure, axes = new_figure(height=2.6)
    _intervals(axes, slopes.rename(_top_label))
    axes.set(xlabel="Measure of concentration", ylabel=f"Slope, {horizon}-year changes")
    return _marked(figure, facts.label(panel))


@reproduces("Figure 5")
@book_style
def it_and_size(panel: pd.DataFrame) -> Figure:
    """Software and hardware as shares of total capital, by size class, with Table 3's effects."""
    panel, effects = facts.with_cohort_and_age(panel)
    figure, panels = new_figure(1, 2, height=3.5)
    for axes, asset in zip(panels, ("software", "hardware"), strict=True):
        share = facts.ratio(panel, asset, "capital", "software", "hardware")
        _by_size(axes, panel, share, effects)
        axes.set_title(f"{asset.capitalize()} in total capital")
    return _marked(figure, facts.label(panel))


@reproduces("Figure 6")
@book_style
def labor_share_and_size(panel: pd.DataFrame) -> Figure:
    """The wage bill over value added, by size class."""
    figure, axes = new_figure(height=3.2)
    share = facts.ratio(completed(panel), "wage_bill", income_column(panel))
    _by_size(axes, panel, share, facts.fixed_effects(panel))
    axes.set_title("Labor share")
    return _marked(figure, facts.label(panel))


def show_all(solution: Solution) -> None:
    """Show every table and figure that the solution's columns allow, or say why one fails."""
    whole, p, found = solution.panel, solution.parameters, solution.estimate
    panel = kept_rows(whole, p)

    def three_technologies() -> pd.DataFrame:
        three = exhibits.specifications(whole, p)
        for name, one in three.items():
            for caution in one.cautions:
                warn(f"{name}: {caution}")
        return exhibits.side_by_side(three, process=True)

    needs: Sequence[str]
    it, pay = PAPER_INPUTS, ("wage_bill",)
    scope = [name for name in SCOPE if name in panel] or SCOPE
    # Each title has the columns that it needs, and its maker.
    pieces: dict[str, tuple[Sequence[str], Callable[[], pd.DataFrame | Figure]]] = {}
    if found is not None:
        pieces = {
            "What became of each row": ((), lambda: exhibits.row_counts(found)),
            "Three production functions": ((*it, *PRICES), three_technologies),
            "Returns to scale by size": ((*it, *PRICES), lambda: returns_to_scale(panel, found)),
            "Estimates by industry": (
                ["industry"], lambda: exhibits.industries(estimate_by_industry(whole, p))
            ),
        }  # fmt: skip
    for title, needs, exhibit in (
        ("Summary statistics", (), exhibits.summary),
        ("Size and turnover", (), size_and_turnover),
        ("The change in concentration", (), concentration),
        ("The change in the labor share", pay, labor_share),
        ("The labor share by size class", (*pay, "labor"), labor_share_and_size),
        ("Labor share and concentration", (*pay, "industry"), labor_share_and_concentration),
        ("Elasticities of IT intensity to size", it, exhibits.it_intensity),
        ("IT by size class", it, it_and_size),
        ("Software investment by size", ("software_investment",), exhibits.software_investment),
        ("Log IT per worker on counts of scope", (*it, *scope), exhibits.it_and_scope),
    ):  # fmt: skip
        pieces[title] = needs, partial(exhibit, panel)
    for title, (needs, make) in pieces.items():
        if lacking(panel, needs):
            continue
        try:
            with warnings.catch_warnings(record=True, action="always") as caught:
                piece = make()
        except ScalebookError as error:
            say(f"**{title}** cannot be shown. {as_text(error)}")
            continue
        if isinstance(piece, Figure):
            say(f"**{title}**")
            show_figure(piece, alt=f"{title}, in your panel.")
        else:
            show_table(piece, title, {"Rows": 0})
        for note in dict.fromkeys(str(w.message) for w in caught if w.category is ModelWarning):
            if note not in solution.warnings:
                say(as_text(note))


def _by_size(axes: Axes, panel: pd.DataFrame, share: pd.Series, effects: Effects) -> None:
    _intervals(
        axes, measures.size_profile(panel.assign(share=100 * share), "share", effects=effects)
    )
    axes.set(xlabel="Workers", ylabel="Gap to the smallest (points)")
    for label in axes.get_xticklabels():
        label.set(rotation=40, horizontalalignment="right")


def _intervals(axes: Axes, table: pd.DataFrame) -> None:
    errors = _INTERVAL * table["standard_error"]
    axes.errorbar(list(table.index), table["estimate"], errors, fmt="o", markersize=4)
    axes.axhline(0, **GUIDE)


def _paths(axes: Axes, key: Axes, key_columns: int, paths: pd.DataFrame) -> None:
    """Lines against the year. The legend has axes of its own, since the lines may go anywhere."""
    for name, path in paths.items():
        axes.plot(path, label=name)
    axes.axhline(0, **GUIDE)
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.set_xlabel("Year")
    key.axis("off")
    legend = axes.get_legend_handles_labels()
    key.legend(*legend, loc="upper center", ncols=key_columns, borderaxespad=0, borderpad=0)


def _top_label(name: str) -> str:
    _, number, unit = name.split("_")
    return f"Top {number}%" if unit == "percent" else f"Largest {number}"


def _marked(figure: Figure, label: str | None) -> Figure:
    if label:
        figure.suptitle(label, x=0.99, ha="right", fontsize=9, color="dimgray")
    return figure
