"""The chapter's tables. Each takes any panel, and says in its corner if the data are synthetic."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from scalebook import measures
from scalebook.core import reproduces
from scalebook.errors import DataError, InputError
from scalebook.papers.firm_panel._data import facts
from scalebook.papers.firm_panel._fit import with_options
from scalebook.papers.firm_panel._ledger import printed
from scalebook.papers.firm_panel._ledger.claims import claims
from scalebook.papers.firm_panel._ledger.values import ledger_values
from scalebook.papers.firm_panel._model.columns import (
    INPUTS,
    PAPER_INPUTS,
    SCOPE,
    completed,
    income_column,
    lacking,
    size_column,
)
from scalebook.papers.firm_panel._model.estimate import Estimate, estimate_quietly
from scalebook.papers.firm_panel._model.solution import Solution
from scalebook.papers.firm_panel._parameters import SYMBOLS, Parameters, truth

__all__ = [
    "claims",
    "industries",
    "it_and_scope",
    "it_intensity",
    "ledger_values",
    "published_estimates",
    "recovery",
    "row_counts",
    "side_by_side",
    "software_investment",
    "specifications",
    "summary",
]

_SPECIFICATIONS = {
    "nonhomothetic": "Nonhomothetic CES",
    "ces": "CES",
    "cobb_douglas": "Cobb-Douglas",
}
_BASES = {"Per worker": ["labor"], "In total capital": ["capital", "software", "hardware"]}
_ELASTICITIES = {
    name: Solution.describe(name).label
    for name in [*(f"{name}_output_elasticity" for name in INPUTS), "returns_to_scale"]
}
_ROWS = _ELASTICITIES | SYMBOLS | {"it_weight": "IT's weight"}
_TECHNOLOGY = tuple(SYMBOLS)[:5]


def published_estimates(sample: str = "All industries") -> pd.DataFrame:
    """Table 5 as printed, for "All industries" or "Manufacturing"."""
    if sample not in ("All industries", "Manufacturing"):
        raise InputError(f"sample must be 'All industries' or 'Manufacturing', not {sample!r}.")
    cells = printed.table_5()
    columns = {}
    for name in ("nonhomothetic CES", "CES", "Cobb-Douglas"):
        prefix = f"{sample}, {name}: "
        columns[name[0].upper() + name[1:]] = {
            symbol: f"{cells[prefix + symbol]} ({cells[f'{prefix}s.e. of {symbol}']})"
            for symbol in SYMBOLS.values()
            if prefix + symbol in cells
        } | {"Pairs of years": f"{int(cells[prefix + 'N']):,}"}
    return _in_words(pd.DataFrame(columns).fillna("").replace("-", "−", regex=True))


@reproduces("Table 1")
def summary(panel: pd.DataFrame) -> pd.DataFrame:
    """The count, mean, median and standard deviation of sizes, stocks and IT intensities."""
    panel = completed(panel)
    levels = (size_column(panel), "value_added", *PAPER_INPUTS, "materials")
    columns = {name.replace("_", " ").capitalize(): panel[name] for name in levels if name in panel}
    if "wage_bill" in panel:
        columns["Labor share"] = facts.ratio(panel, "wage_bill", income_column(panel))
    for asset in () if lacking(panel, PAPER_INPUTS) else ("software", "hardware"):
        columns[f"{asset.capitalize()} per worker"] = facts.ratio(panel, asset, "labor")
        share = facts.ratio(panel, asset, "capital", "software", "hardware")
        columns[f"{asset.capitalize()} in total capital"] = share
    table = pd.DataFrame(columns).agg(["count", "mean", "median", "std"]).T
    table.columns = ["Rows", "Mean", "Median", "S.d."]
    return table.rename_axis(facts.label(panel))


@reproduces("Table 2")
def software_investment(panel: pd.DataFrame, year: int | None = None) -> pd.DataFrame:
    """Who invests in software and how much, by workers, in `year` or the first with a report."""
    table = measures.investment_by_size(panel, "software_investment", year=year)
    table.columns = [name.replace("_", " ").capitalize() for name in table]
    label = facts.label(panel)
    return table.rename_axis(f"Workers ({label.lower()})" if label else "Workers")


@reproduces("Table 3")
def it_intensity(panel: pd.DataFrame, *, firm_effects: bool = False) -> pd.DataFrame:
    """Elasticities of IT capital intensity to size, within industry and year.

    A column `founded` adds cohort and age effects. `firm_effects` puts each firm's in their place.
    """
    if firm_effects:
        effects = [*facts.fixed_effects(panel), ("firm",)]
    else:
        panel, effects = facts.with_cohort_and_age(panel)
    size = size_column(panel)
    slopes = {
        (asset, base): measures.size_slope(rows, "intensity", size, effects=effects)
        for asset, base, rows in _intensities(panel, _BASES)
    }
    table = pd.DataFrame(slopes).T.set_axis(["Elasticity", "Standard error", "Rows"], axis=1)
    return table.rename_axis([facts.label(panel), None])


@reproduces("Table 4")
def it_and_scope(panel: pd.DataFrame) -> pd.DataFrame:
    """Slopes of log IT per worker on each count of scope in the panel, with Table 3's effects."""
    counts = [name for name in SCOPE if name in panel]
    if not counts:
        raise DataError(f"The panel has none of the columns {', '.join(SCOPE)}.")
    panel, effects = facts.with_cohort_and_age(panel)
    slopes = {
        (asset, count.replace("_", " ").capitalize()): measures.size_slope(
            rows, "intensity", count, log_size=False, effects=effects
        )
        for asset, _, rows in _intensities(panel, ["Per worker"])
        for count in counts
    }
    table = pd.DataFrame(slopes).T.set_axis(["Slope", "Standard error", "Rows"], axis=1)
    return table.rename_axis([facts.label(panel), None])


def side_by_side(
    estimates: Mapping[str, Estimate], true: Parameters | None = None, *, process: bool = False
) -> pd.DataFrame:
    """A column for each estimate, with standard errors in brackets.

    `true` adds the values behind a synthetic panel, and `process` the law of motion.
    """
    names = [name for name in _ROWS if process or name in (*_TECHNOLOGY, *_ELASTICITIES)]
    columns = {}
    if true is not None:
        columns["Truth"] = {_ROWS[name]: _number(value) for name, value in truth(true).items()}
    for title, found in estimates.items():
        columns[title] = {
            _ROWS[name]: _with_error(found.values[name], error)
            for name, error in found.standard_errors.items()
        } | {"Pairs of years": f"{found.observations:,}"}
        if not np.isnan(found.j_statistic):
            columns[title]["J"] = f"{found.j_statistic:.1f}"
            columns[title]["p-value of J"] = f"{found.j_p_value:.3f}"
    rows = [*(_ROWS[name] for name in names), "J", "p-value of J", "Pairs of years"]
    table = pd.DataFrame(columns).reindex(rows).dropna(how="all").fillna("")
    synthetic = any(found.synthetic for found in estimates.values())
    return _in_words(table.rename_axis("Synthetic data" if synthetic else None))


@reproduces("Table 5")
def specifications(
    panel: pd.DataFrame, parameters: Parameters | None = None
) -> dict[str, Estimate]:
    """The three production functions of Table 5, for `side_by_side`. Read their `cautions`."""
    return {
        title: estimate_quietly(panel, with_options(parameters, {"specification": name}))
        for name, title in _SPECIFICATIONS.items()
    }


@reproduces("Table 6")
def industries(found: pd.DataFrame) -> pd.DataFrame:
    """The table from `estimate_by_industry`, laid out for reading."""
    columns = {
        _ROWS[name]: list(map(_with_error, found[name], found[f"{name}_se"]))
        for name in (*_TECHNOLOGY, *_ELASTICITIES)
        if f"{name}_se" in found
    }
    if "observations" in found:
        columns["Pairs of years"] = ["" if np.isnan(n) else f"{n:,.0f}" for n in found.observations]
    if any(found["note"]):
        columns["Note"] = list(found["note"])
    synthetic = "synthetic" in found and found["synthetic"].any()
    index = found.index.rename("Synthetic data" if synthetic else None)
    return _in_words(pd.DataFrame(columns, index=index))


def row_counts(found: Estimate) -> pd.DataFrame:
    """What became of every row of the panel."""
    counts = {"Used, with the year before": found.observations}
    counts |= {f"Dropped: {why}": count for why, count in found.dropped.items()}
    table = pd.DataFrame({"Rows": counts | {"All": found.rows}}, dtype=float)
    return table.rename_axis("Synthetic data" if found.synthetic else None)


def recovery(draws: pd.DataFrame, true: Parameters) -> pd.DataFrame:
    """The bias, spread and coverage of one variant of `monte_carlo`."""
    values = pd.Series({name: x for name, x in truth(true).items() if f"{name}_se" in draws})
    estimates = draws[values.index]
    errors = draws[values.index + "_se"].set_axis(values.index, axis=1)
    columns = {
        "Truth": values,
        "Mean": estimates.mean(),
        "S.d. across panels": estimates.std(),
        "Mean standard error": errors.mean(),
        "Share of 95% intervals that cover": (abs(estimates - values) < 1.96 * errors).mean(),
    }
    return _in_words(pd.DataFrame(columns).rename(SYMBOLS).rename_axis("Synthetic data"))


def _intensities(
    panel: pd.DataFrame, bases: Iterable[str]
) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """For each asset and base: their labels, and the panel with the log ratio as `intensity`."""
    for asset in ("software", "hardware"):
        for base in bases:
            intensity = facts.log_ratio(panel, asset, *_BASES[base])
            yield asset.capitalize(), base, panel.assign(intensity=intensity)


def _in_words(table: pd.DataFrame) -> pd.DataFrame:
    """The table is indexed by symbols, and `show_table` prints each one's label in its place."""
    table.attrs["labels"] = {
        symbol: Solution.describe(name).label + (f", {symbol}" if name in _TECHNOLOGY else "")
        for name, symbol in SYMBOLS.items()
    }
    return table


def _number(value: float) -> str:
    return f"{value:z.3f}".replace("-", "−")


def _with_error(value: float, error: float) -> str:
    return "" if np.isnan(value) else f"{_number(value)} ({_number(error)})"
