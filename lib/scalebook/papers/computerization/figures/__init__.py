"""The chapter's figures. Those of the paper show its model; five more add the reader's data."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from scalebook.core import reproduces
from scalebook.display import COLORS, GUIDE, book_style, new_figure
from scalebook.display._style import DASHES, plain
from scalebook.papers.computerization import exhibits
from scalebook.papers.computerization._data.printed import (
    DATA_OUTPUT_GROWTH,
    DATA_PRODUCTIVITY_GROWTH,
    title,
)
from scalebook.papers.computerization._model.inputs import (
    FIRST_YEAR,
    LAST_YEAR,
    Inputs,
    benchmark_inputs,
    technology,
)
from scalebook.papers.computerization._model.simulation import Simulation, equilibria
from scalebook.papers.computerization._model.solution import Solution
from scalebook.papers.computerization._parameters import Parameters
from scalebook.papers.computerization.figures._drawing import (
    LOG_POINTS,
    bars,
    dots,
    lines,
    shared_legend,
    yearly_growth,
)
from scalebook.papers.computerization.figures._from_data import (
    aggregates_in_data,
    industries_in_data,
    measured_tfp,
    stocks_in_data,
    tfp_and_growth,
)

__all__ = [
    "aggregates",
    "aggregates_in_data",
    "capital_market",
    "employment_shifts",
    "futures",
    "income_and_tfp",
    "industries",
    "industries_in_data",
    "labor_shares",
    "measured_tfp",
    "output_without_computerization",
    "sensitivity",
    "slowdown",
    "stocks_in_data",
    "technical_change",
    "tfp_and_growth",
]

_GROWTH = "Productivity growth (% a year)"
_SHARE_CHANGE = "Change, 1980 to 2010 (points)"


@book_style
def technical_change(p: Parameters) -> Figure:
    """The mean growth of each occupation's and each industry's productivity."""
    figure, axes = new_figure(1, 2)
    growth = exhibits.productivity_paths(p)["% a year"]
    for panel, symbol, name in zip(axes, "MA", ("Occupations", "Industries"), strict=True):
        bars(panel, growth[symbol].sort_values(ascending=False), f"Growth of {symbol} (% a year)")
        panel.set_title(name)
    return figure


@book_style
def capital_market(solution: Solution) -> Figure:
    """The demand for capital and its rental as q varies, with the equilibria of 1980 and 2010."""
    p, path = solution.parameters, solution.benchmark
    figure, (left, right) = new_figure(1, 2, sharex=True)
    inputs, stocks = benchmark_inputs(p), np.log(p.capital_1980) + np.linspace(-3, 9, 80)
    for n, year in enumerate((FIRST_YEAR, LAST_YEAR)):
        t = year - FIRST_YEAR
        frozen = Inputs._make(series[[t] * len(stocks)] for series in inputs)
        curve = equilibria(technology(p), frozen._replace(log_capital=stocks))
        for panel, name in ((left, "capital"), (right, "capital_rental")):
            wages = curve.wage / curve.computer_rental
            panel.loglog(wages, getattr(curve, name), DASHES[n], color=COLORS[n], label=str(year))
            wage = path.wage[t] / path.computer_rental[t]
            panel.plot(wage, getattr(path, name)[t], "o", color=COLORS[n])
    left.set(xlabel="Wage over the rental of computers, q", ylabel="Capital demanded per worker")
    right.set(xlabel=left.get_xlabel(), ylabel="Rental of capital (final goods)")
    left.legend()
    return figure


@reproduces("Figure 7")
@book_style
def employment_shifts(solution: Solution) -> Figure:
    """Changes in shares of employment, with the fastest growth of productivity at the top."""
    p, path = solution.parameters, solution.benchmark
    figure, axes = new_figure(1, 2)
    growth = exhibits.productivity_paths(p)["% a year"]
    panels = (
        ("Occupations", growth["M"], path.occupation_employment),
        ("Industries", growth["A"], path.industry_employment),
    )
    for panel, (name, rates, shares) in zip(axes, panels, strict=True):
        change = pd.Series(100 * (shares[-1] - shares[0]), index=rates.index)
        bars(panel, change.iloc[np.argsort(-rates.to_numpy())], "Change in share (points)")
        panel.set_title(name)
    return figure


@reproduces("Figure 6", "Figure 8")
@book_style
def industries(solution: Solution) -> Figure:
    """Each industry's ρ, and the growth of its computers, output and capital per worker."""
    table = exhibits.by_industry(solution).assign(rho=solution.parameters.computer_substitution)
    table = table.sort_values("rho", ascending=False)
    figure, (left, right) = new_figure(1, 2, height=3.5, sharey=True, width_ratios=[1, 2])
    bars(left, table["rho"], "Elasticity ρ")
    left.axvline(1, color="black", linewidth=0.9)
    series = {name: table[f"{name} per worker"] for name in ("Computers", "Output", "Capital")}
    dots(right, list(table.index), series, "Growth per worker, 1980 to 2010 (log points)")
    figure.legend(loc="outside lower right", ncols=3)
    return figure


@reproduces("Figure 9")
@book_style
def aggregates(solution: Solution) -> Figure:
    """Output and productivity, with the US data that Table 9 prints."""
    path = solution.benchmark
    figure, axes = new_figure(1, 2)
    panels = (
        ("Output", path.total_output, DATA_OUTPUT_GROWTH),
        ("Productivity", path.productivity, DATA_PRODUCTIVITY_GROWTH),
    )
    for panel, (name, points, data) in zip(axes, panels, strict=True):
        lines(panel, path.years, {"Model": points}, LOG_POINTS)
        levels = 10 * np.cumsum([0, *data])
        panel.plot(path.years[::10], levels, "o", color="black", label="US data, from Table 9")
        panel.set_title(name)
    axes[0].legend(loc="lower right")
    return figure


@reproduces("Figure 11", "Figure 12")
@book_style
def slowdown(paths: Mapping[str, Simulation]) -> Figure:
    """Productivity and its growth in several economies, such as `exhibits.counterfactuals`."""
    figure, (left, right) = new_figure(1, 2, height=3.6)
    years = next(iter(paths.values())).years
    levels = {name: path.productivity for name, path in paths.items()}
    lines(left, years, levels, f"Productivity ({LOG_POINTS.lower()})")
    lines(right, years, {name: yearly_growth(x) for name, x in levels.items()}, _GROWTH)
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


@reproduces("Figure 13", "Figure 14")
@book_style
def output_without_computerization(solution: Solution) -> Figure:
    """Output with and without computerization, in total and by industry."""
    paths = {
        "Benchmark": solution.benchmark,
        "No computerization, rental held": solution.no_computerization,
        "No computerization, capital held": solution.no_computerization_fixed_capital,
    }
    figure, (left, right) = new_figure(1, 2, height=3.6)
    totals = {name: path.total_output for name, path in paths.items()}
    lines(left, solution.benchmark.years, totals, f"Output ({LOG_POINTS.lower()})")
    gains = {name: path.industry_total_output[-1] for name, path in paths.items()}
    names = list(map(title, solution.parameters.industries))
    dots(right, names, gains, "Output growth (log points)")
    shared_legend(figure, left, right)
    return figure


@reproduces("Figure 10", "Figure 15")
@book_style
def labor_shares(p: Parameters, paths: Mapping[str, Simulation]) -> Figure:
    """Labor's share in several economies, in total and by industry."""
    figure, (left, right) = new_figure(1, 2, height=3.6)
    shares = {name: 100 * path.labor_share for name, path in paths.items()}
    lines(left, next(iter(paths.values())).years, shares, "Labor's share of income (%)")
    changes = {
        name: 100 * (path.industry_labor_share[-1] - path.industry_labor_share[0])
        for name, path in paths.items()
    }
    dots(right, list(map(title, p.industries)), changes, _SHARE_CHANGE)
    shared_legend(figure, left, right)
    return figure


@reproduces("Figure 16", "Figure 17")
@book_style
def income_and_tfp(solution: Solution) -> Figure:
    """The two measures of productivity, and the division of each industry's income in 2010."""
    p, path = solution.parameters, solution.benchmark
    figure, (left, right) = new_figure(1, 2, height=3.6)
    measures = {"Productivity, three factors": path.productivity, "TFP, two factors": path.tfp}
    lines(left, path.years, measures, LOG_POINTS)
    left.legend()
    labor, capital = 100 * path.industry_labor_share[-1], 100 * np.array(p.capital_share)
    names, start = [plain(title(name)) for name in p.industries], np.zeros(len(labor))
    parts = {"Labor": labor, "Computers": 100 - labor - capital, "Capital": capital}
    for color, (name, share) in zip((COLORS[5], COLORS[6], COLORS[4]), parts.items(), strict=True):
        right.barh(names, share, left=start, color=color, label=name)
        start = start + share
    right.set(xlabel="Share of income in 2010 (%)", xlim=(0, 100), ylim=(len(names) - 0.4, -0.6))
    figure.legend(*right.get_legend_handles_labels(), loc="outside lower right", ncols=3)
    return figure


@book_style
def futures(solution: Solution) -> Figure:
    """Productivity growth and labor's share to 2040, with and without further routinization."""
    paths = {"Trends continue": solution.projection, "Routinized next": solution.routinized_next}
    figure, (left, right) = new_figure(1, 2)
    years = solution.projection.years
    lines(left, years, {name: yearly_growth(x.productivity) for name, x in paths.items()}, _GROWTH)
    shares = {name: 100 * path.labor_share for name, path in paths.items()}
    lines(right, years, shares, "Labor's share of income (%)")
    for panel in (left, right):
        panel.axvspan(LAST_YEAR, years[-1], color="#f0f0f0", zorder=0)
    left.axhline(0, **GUIDE)
    figure.legend(*right.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


@book_style
def sensitivity(table: pd.DataFrame, baseline: float) -> Figure:
    """Growth by decade and the split of its change, along one of the `exhibits.*_range` tables."""
    figure, (left, right) = new_figure(1, 2, height=3.4)
    for n, decade in enumerate(("1980s", "1990s", "2000s")):
        left.plot(table[decade], DASHES[n], color=COLORS[3 + n], label=decade)
    for n, source in enumerate(("Occupations", "Other industries", "Computer industry")):
        right.plot(table[source], DASHES[n], color=COLORS[n], label=source)
    for panel in (left, right):
        panel.axvline(baseline, **GUIDE)
        panel.set_xlabel(f"Elasticity {table.index.name}")
        panel.legend()
    left.set_ylabel(_GROWTH)
    right.set_ylabel("Part of the change in growth (points)")
    return figure
