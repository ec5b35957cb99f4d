"""What the calibration sees: made by the model, or read from a reader's two tables."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from scalebook._names import unknown_name
from scalebook.errors import DataError
from scalebook.numerics import Array
from scalebook.papers.computerization._model.accounting import in_order
from scalebook.papers.computerization._model.experiments import simulate
from scalebook.papers.computerization._model.inputs import FIRST_YEAR, LAST_YEAR
from scalebook.papers.computerization._parameters import Parameters

if TYPE_CHECKING:
    import pandas as pd

File = str | os.PathLike[str]
_ENDS, _BETWEEN = (FIRST_YEAR, LAST_YEAR), (1990, 2000)
_AMOUNTS = ("capital_per_worker", "computers_per_worker", "output_per_worker", "productivity")


@dataclass(frozen=True, kw_only=True, eq=False)
class Observations:
    """The data of the paper's section 4.1. A first axis of two holds 1980 and 2010.

    The last industry makes computers. Productivity is the three-factor residual, in log points
    since 1980. A pandas table is read by its labels: years down, and industries across.
    """

    industries: tuple[str, ...]
    occupations: tuple[str, ...]
    employment: Array  # (2, industries, occupations), in any unit
    capital: Array  # (2, industries), per worker
    computers: Array  # (2, industries), per worker, in units of the computer industry's output
    computer_output: float  # the computer industry's output per worker in 1980
    productivity: Array  # (industries,), in 2010
    computer_productivity: Array  # (2,), in 1990 and 2000

    def __post_init__(self) -> None:
        axes = {
            "capital": (_ENDS, self.industries),
            "computers": (_ENDS, self.industries),
            "productivity": (self.industries,),
            "computer_productivity": (_BETWEEN,),
        }
        for name, labels in axes.items():
            if hasattr(table := getattr(self, name), "axes"):
                object.__setattr__(self, name, in_order(name, table, *labels).to_numpy())

    def tables(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The industry table and the employment table, as `read_observations` reads them."""
        import pandas as pd

        rows: dict[tuple[str, int], list[float]] = {}
        for i, name in enumerate(self.industries):
            for t, level in enumerate((1.0, np.exp(self.productivity[i] / 100))):
                rows[name, _ENDS[t]] = [self.capital[t, i], self.computers[t, i], np.nan, level]
        computer = self.industries[-1]
        rows[computer, FIRST_YEAR][2] = self.computer_output
        for year, points in zip(_BETWEEN, self.computer_productivity, strict=True):
            rows[computer, year] = [np.nan, np.nan, np.nan, np.exp(points / 100)]
        keys = pd.MultiIndex.from_tuples(rows, names=["industry", "year"])
        cells = pd.MultiIndex.from_product(
            [_ENDS, self.industries, self.occupations], names=["year", "industry", "occupation"]
        )
        return (
            pd.DataFrame(rows.values(), index=keys, columns=_AMOUNTS).reset_index(),
            pd.DataFrame({"employment": self.employment.ravel()}, index=cells).reset_index(),
        )


def observe(parameters: Parameters | None = None) -> Observations:
    """The synthetic observations that the model itself generates."""
    p = Parameters() if parameters is None else parameters
    path, ends = simulate(p), [0, -1]
    return Observations(
        industries=p.industries,
        occupations=p.occupations,
        employment=path.employment[ends],
        capital=path.industry_capital[ends],
        computers=path.industry_computers[ends],
        computer_output=float(path.industry_output[0, -1]),
        productivity=path.industry_productivity[-1],
        computer_productivity=path.industry_productivity[[10, 20], -1],
    )


def read_observations(
    industry_table: File,
    employment_table: File,
    *,
    computer: str = "computer",
    rename: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Observations:
    """Read a reader's tables, in the form that `Observations.tables` gives.

    `computer` names the computer industry. `rename` maps the reader's headers to ours, in either
    table. Where the computer industry has no productivity for 1990 and 2000, it grows evenly.
    """
    from scalebook.readers import Column, read_table
    from scalebook.readers._advice import only_options

    def read(path: File, keys: list[Column], amounts: list[Column]) -> pd.DataFrame:
        columns, options = keys + amounts, dict[str, Any](decimal=decimal, encoding=encoding)
        wanted = {column.name for column in columns}
        ours = {theirs: name for theirs, name in (rename or {}).items() if name in wanted}
        unique = tuple(key.name for key in keys)
        with only_options("rename", *options):
            return read_table(path, columns, rename=ours, unique=unique, **options)

    known = ("industry", "year", "occupation", "employment", *_AMOUNTS)
    for name in set((rename or {}).values()) - set(known):
        raise DataError(unknown_name("column", name, known))
    keys = [Column("industry", "text"), Column("year", "year")]
    amounts = [Column(name, positive=True, allow_missing=True) for name in _AMOUNTS]
    table = read(industry_table, keys, amounts)
    jobs = read(employment_table, [*keys, Column("occupation", "text")], [Column("employment")])

    others = [name for name in table["industry"].unique() if name != computer]
    if computer not in set(table["industry"]) or not others:
        raise DataError(
            f"{industry_table} needs an industry named {computer!r} and at least one other. "
            "Pass the name of yours as `computer`."
        )
    industries = (*others, computer)
    cells = table.set_index(["industry", "year"])

    def values(column: str, years: tuple[int, ...], names: tuple[str, ...] = industries) -> Array:
        wanted = [(name, year) for year in years for name in names]
        found = cells[column].reindex(wanted)
        for name, year in found.index[found.isna()]:
            raise DataError(f"{industry_table} has no {column} for {name!r} in {year}.")
        return found.to_numpy().reshape(len(years), len(names))

    start, end = values("productivity", _ENDS)
    productivity = 100 * np.log(end / start)
    if cells.loc[computer, "productivity"].reindex(_BETWEEN).notna().any():
        between = 100 * np.log(values("productivity", _BETWEEN, (computer,))[:, 0] / start[-1])
    else:
        between = productivity[-1] * np.array([1 / 3, 2 / 3])
    occupations, employment = _employment(jobs, industries, employment_table)
    return Observations(
        industries=industries,
        occupations=occupations,
        employment=employment,
        capital=values("capital_per_worker", _ENDS),
        computers=values("computers_per_worker", _ENDS),
        computer_output=values("output_per_worker", (FIRST_YEAR,), (computer,)).item(),
        productivity=productivity,
        computer_productivity=between,
    )


def _employment(
    jobs: pd.DataFrame, industries: tuple[str, ...], path: File
) -> tuple[tuple[str, ...], Array]:
    import pandas as pd

    jobs = jobs[jobs["year"].isin(_ENDS)]
    if jobs.empty:
        raise DataError(f"{path} has no rows for {FIRST_YEAR} or {LAST_YEAR}.")
    for row, name in jobs.loc[~jobs["industry"].isin(industries), "industry"].items():
        raise DataError(f"{path}, row {row}: {unknown_name('industry', name, industries)}")
    for row in jobs.index[jobs["employment"] < 0]:
        raise DataError(f"{path}, row {row}: employment cannot be negative.")
    occupations = tuple(jobs["occupation"].unique())
    cells = pd.MultiIndex.from_product([_ENDS, industries, occupations])
    counts = jobs.set_index(["year", "industry", "occupation"])["employment"].reindex(cells)
    for year, industry, occupation in counts.index[counts.isna()]:
        raise DataError(
            f"{path} has no row for {occupation!r} in {industry!r} in {year}. "
            "If nobody works there, add a row with an employment of 0."
        )
    return occupations, counts.to_numpy().reshape(2, len(industries), len(occupations))
