"""The figures that come from the reader's workbooks."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from scalebook.core import reproduces
from scalebook.display import book_style, new_figure
from scalebook.papers.computerization._data.evidence import (
    aggregates,
    industry_changes,
    two_factor_tfp,
)
from scalebook.papers.computerization._data.industry_data import IndustryData
from scalebook.papers.computerization._data.panels import HARDWARE, SOFTWARE, tfp
from scalebook.papers.computerization._data.printed import INDUSTRIES, title
from scalebook.papers.computerization._model.inputs import FIRST_YEAR, LAST_YEAR
from scalebook.papers.computerization._model.solution import Solution
from scalebook.papers.computerization.exhibits import by_industry
from scalebook.papers.computerization.figures._drawing import LOG_POINTS, dots, lines

_HISTORICAL, _RECENT = "bea_bls_historical", "bea_bls_recent"


@reproduces("Figure 1", "Figure 2")
@book_style
def measured_tfp(data: IndustryData) -> Figure:
    """Figures 1 and 2b, from `bea_bls_historical`: TFP overall, and in the computer industry."""
    detailed = tfp(data.detailed(_HISTORICAL))
    series = pd.DataFrame(
        {
            "All industries": aggregates(data, _HISTORICAL)["productivity"],
            "Hardware": detailed[HARDWARE],
            "Software": detailed[SOFTWARE],
            "Computer industry": tfp(data.grouped(_HISTORICAL))["computer"],
        }
    )
    series -= series.loc[FIRST_YEAR]
    figure, (left, right) = new_figure(1, 2)
    label = "TFP (log points, 1980 = 0)"
    lines(left, series.index, {"All industries": series["All industries"]}, label)
    lines(right, series.index, dict(series.items()), label)
    left.set_title("All industries")
    right.set_title("The computer industry")
    right.legend()
    return figure


@reproduces("Figure 4", "Figure 5")
@book_style
def tfp_and_growth(data: IndustryData) -> Figure:
    """Figures 4b and 5, from `bea_bls_historical`: a point for each BEA industry, 1980-2010.

    The lines are least squares, leaving out hardware and software.
    """
    changes = industry_changes(data.detailed(_HISTORICAL))
    hours = changes["hours"]
    panels = (
        ("TFP", changes["productivity"], "Hours", hours),
        ("Computers", changes["computers"] + hours, "Output", changes["output"] + hours),
    )
    figure, axes = new_figure(1, 2)
    others = changes.index.difference([HARDWARE, SOFTWARE])
    for panel, (across, x, up, y) in zip(axes, panels, strict=True):
        panel.plot(x[others], y[others], "o", markersize=4)
        ends = np.array([x[others].min(), x[others].max()])
        panel.plot(ends, np.polyval(np.polyfit(x[others], y[others], 1), ends), color="gray")
        for code, name, style in ((HARDWARE, "Hardware", "s"), (SOFTWARE, "Software", "^")):
            panel.plot(x[code], y[code], style, label=name)
        panel.set(xlabel=f"{across} (log points)", ylabel=f"{up} (log points)")
    axes[0].legend()
    return figure


@book_style
def aggregates_in_data(solution: Solution) -> Figure:
    """The data side of Figures 9, 10 and 16, from either production account or both.

    The recent account is spliced to the historical one in 2010, or to the model if it is alone.
    Two-factor TFP needs `bea_fixed_assets` too.
    """
    data, path = solution.data, solution.projection
    names = {"total_output": "Output", "productivity": "Productivity", "labor_share": "Labor share"}
    anchor = pd.DataFrame({name: getattr(path, name) for name in names}, index=path.years)
    drawn, indexes = {"Model": anchor}, ["total_output", "productivity"]
    accounts = (
        ("Historical account", _HISTORICAL, FIRST_YEAR),
        ("Recent account", _RECENT, LAST_YEAR),
    )
    for label, workbook, year in accounts:
        if data.has(workbook) or (workbook == _RECENT and not data.has(_HISTORICAL)):
            series = aggregates(data, workbook).loc[FIRST_YEAR:].copy()
            series[indexes] += anchor.loc[year, indexes] - series.loc[year, indexes]
            anchor = drawn[label] = series
    last = max(series.index[-1] for label, series in drawn.items() if label != "Model")
    figure, axes = new_figure(1, 3, height=3.2)
    for panel, (name, heading) in zip(axes, names.items(), strict=True):
        scale, unit = (100, "% of income") if name == "labor_share" else (1, LOG_POINTS)
        for (label, series), style in zip(drawn.items(), ("-", "--", "-."), strict=False):
            panel.plot(scale * series[name].loc[:last], style, label=label)
        panel.set(title=heading, xlabel="Year", ylabel=unit)
    if data.has(_HISTORICAL) and data.has("bea_fixed_assets"):
        axes[1].plot(two_factor_tfp(data), ":", color="black", label="Two-factor TFP, data")
    figure.legend(*axes[1].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


@book_style
def industries_in_data(solution: Solution) -> Figure:
    """The data side of Figures 6, 7b, 8, 10 and 17, from `bea_bls_historical`."""
    data, changes = industry_changes(solution.data.grouped(_HISTORICAL)), by_industry(solution)
    alpha = 100 * np.array(solution.parameters.capital_share)
    panels = {
        "computers": ("Computers per worker", changes["Computers per worker"]),
        "output": ("Output per worker", changes["Output per worker"]),
        "capital": ("Capital per worker", changes["Capital per worker"]),
        "employment": ("Share of employment", changes["Employment share"]),
        "labor_share": ("Labor share", changes["Labor share"]),
        "capital_share_1980": ("Capital share in 1980", alpha),
    }
    units = ["Change (log points)"] * 3 + ["Change (points)"] * 2 + ["% of income"]
    figure, axes = new_figure(2, 3, height=6, sharey=True)
    for panel, (name, (heading, model)), unit in zip(axes.flat, panels.items(), units, strict=True):
        series = {"Model": _in_table_1_order(solution, np.asarray(model)), "Data": data[name]}
        dots(panel, list(map(title, INDUSTRIES)), series, unit)
        panel.set_title(heading)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


@book_style
def stocks_in_data(solution: Solution) -> Figure:
    """Each industry's share of the two stocks in 1980, in the model and in `bea_fixed_assets`."""
    path, stocks = solution.benchmark, solution.data.grouped("bea_fixed_assets").loc[FIRST_YEAR]
    panels = {
        "capital_stock": ("Capital", path.industry_capital[0] / path.capital[0]),
        "computer_stock": ("Computers", path.industry_computers[0] / path.computers[0]),
    }
    figure, axes = new_figure(1, 2, sharey=True)
    for panel, (name, (heading, intensity)) in zip(axes, panels.items(), strict=True):
        model = _in_table_1_order(solution, 100 * intensity * path.industry_employment[0])
        series = {"Model": model, "Data": 100 * stocks[name] / stocks[name].sum()}
        dots(panel, list(map(title, INDUSTRIES)), series, "Share of the stock in 1980 (%)")
        panel.set_title(heading)
    axes[1].legend()
    return figure


def _in_table_1_order(solution: Solution, values: np.ndarray) -> pd.Series:
    """A reader's model may have other industries; those that Table 1 lacks are left out."""
    return pd.Series(values, index=solution.parameters.industries).reindex(INDUSTRIES)
