"""Firms grouped by size: a reader's table of them, or a synthetic one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from scalebook.errors import DataError, InputError
from scalebook.numerics import Array
from scalebook.papers.quantity_bias._model.equilibrium import Firms, equilibrium
from scalebook.papers.quantity_bias._model.profiles import firms_of_size
from scalebook.papers.quantity_bias._parameters import Parameters

if TYPE_CHECKING:
    import pandas as pd

FEWEST_BINS = 10
# Standard deviations of the synthetic noise: about half the spread across bins in Table 1.
_WAGE_NOISE, _PROFIT_NOISE, _RELATIVE_SHARE_NOISE = 0.07, 0.3, 0.11
LARGEST_LOG = 50
_MOST_FIRMS, _MOST_CELLS = 20_000_000, 200_000  # each keeps a synthetic table under 1 GB


def outcome_names(occupations: Sequence[str]) -> list[str]:
    """The columns that the model predicts from size. The first occupation's share is implied."""
    wages = [f"log_wage_{name}" for name in occupations]
    return [*wages, "log_profit", *(f"share_{name}" for name in occupations[1:])]


def outcomes(firms: Firms) -> Array:
    """The values (2N, m) of `outcome_names`."""
    return np.vstack((firms.log_wage, np.log(firms.profit), firms.workers[1:] / firms.size))


def read_bins(parameters: Parameters) -> pd.DataFrame:
    """The table that `parameters.data` names, checked, with a row for each bin."""
    from scalebook.readers import Column, parse_renames, read_table

    if parameters.data is None:
        raise InputError("There is no table to read: set data to the path of one.")
    columns = [
        Column("size", positive=True),
        Column("firms", positive=True),
        Column("weight", positive=True, required=False),
        *map(Column, outcome_names(parameters.occupations)),
    ]
    table = read_table(
        parameters.data,
        columns,
        rename=parse_renames(parameters.data_columns),
        sheet=parameters.data_sheet,
        decimal=parameters.data_decimal,
        encoding=parameters.data_encoding,
    )
    return checked(table, parameters, parameters.data)


def checked(table: pd.DataFrame, p: Parameters, source: str) -> pd.DataFrame:
    """The needed columns as numbers, sorted by size; `DataError` if they cannot be estimated on."""
    import pandas as pd

    names = outcome_names(p.occupations)
    known = ("size", "firms", "weight", *names)
    # A groupby leaves its key in the index.
    if levels := [name for name in table.index.names if name in known and name not in table]:
        table = table.reset_index(levels)
    wanted = [name for name in known if name != "weight" or name in table]
    if twice := [name for name in table.columns[table.columns.duplicated()] if name in wanted]:
        raise DataError(f"{source} has more than one column {twice[0]}.")
    if absent := [name for name in wanted if name not in table]:
        raise DataError(f"{source} has no column {', '.join(absent)}.")
    if len(table) < FEWEST_BINS:
        raise DataError(f"{source} has {len(table)} bins; deciles need at least {FEWEST_BINS}.")
    bins = table[wanted].apply(pd.to_numeric, errors="coerce").astype(float)

    def require(valid: pd.Series, name: str, rule: str) -> None:
        if not valid.all():
            first = int(valid.to_numpy().argmin())
            value = table[name].iloc[first]
            raise DataError(f"{source}, row {table.index[first]}: {name} is {value}, but {rule}.")

    for name in wanted:
        require(np.isfinite(bins[name]), name, "it must be a finite number")
        if name not in names:
            require(bins[name] > 0, name, "it must be above 0")
        elif name.startswith("log_"):
            require(bins[name].abs() < LARGEST_LOG, name, "it must be a natural log, not a level")
        else:
            require(bins[name].between(0, 1), name, "it must be a fraction from 0 to 1")
    if shares := [name for name in names if name.startswith("share_")]:
        require(bins[shares].sum(axis=1) <= 1, shares[-1], "the shares then sum to more than 1")
    rule = f"size_floor is {p.size_floor:g}; set size_floor to the smallest size that is sampled"
    require(bins["size"] >= p.size_floor, "size", rule)
    if constant := [name for name in ("size", *names) if bins[name].nunique() == 1]:
        raise DataError(
            f"{source}: {constant[0]} is the same in every bin. The criterion divides each "
            "column by its variance, so each must vary."
        )
    return bins.sort_values("size", kind="stable")


def synthetic_bins(
    parameters: Parameters | None = None,
    *,
    seed: int = 0,
    bins: int = 127,
    firms_per_bin: int = 50,
    noise: float = 1.0,
) -> pd.DataFrame:
    """A synthetic table in the form that `estimate` takes, by default as large as the paper's.

    Firms are sampled from the model and grouped by size. A bin reports its middle firm, with
    normal noise, scaled by `noise`, on everything but size.
    """
    import pandas as pd

    if bins < FEWEST_BINS or firms_per_bin < 1 or not 0 <= noise < np.inf or seed < 0:
        raise InputError(
            f"Synthetic data need at least {FEWEST_BINS} bins, at least one firm in each, and a "
            "noise and a seed of at least 0."
        )
    p = Parameters() if parameters is None else parameters
    random, count = np.random.default_rng(seed), len(p.occupations)
    if bins * firms_per_bin > _MOST_FIRMS or bins * count > _MOST_CELLS:
        raise InputError(
            f"That table is too large: bins × firms_per_bin must be at most {_MOST_FIRMS:,}, and "
            f"bins × occupations at most {_MOST_CELLS:,}."
        )
    ranks = np.sort(random.uniform(size=bins * firms_per_bin)).reshape(bins, -1)
    economy = equilibrium(p)
    sizes = economy.size_percentiles(100 * np.median(ranks, axis=1))
    firms = firms_of_size(economy, sizes)
    shares = firms.workers / firms.size
    scales = np.vstack(
        (
            np.full((count, bins), _WAGE_NOISE),
            np.full(bins, _PROFIT_NOISE),
            _RELATIVE_SHARE_NOISE * np.minimum(shares[1:], shares[0] / count),
        )
    )
    values = outcomes(firms) + noise * scales * random.standard_normal(scales.shape)
    columns = dict(zip(outcome_names(p.occupations), values, strict=True))
    return pd.DataFrame({"size": sizes, "firms": firms_per_bin} | columns)
