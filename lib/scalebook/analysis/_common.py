"""What the verbs share: naming parameters, solving trials, and labelling tables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from scalebook._names import unknown_name
from scalebook._warnings import quiet, warn
from scalebook.core import BaseParameters, BaseSolution
from scalebook.core._solver import solver_of
from scalebook.errors import ParameterError

if TYPE_CHECKING:
    import pandas as pd


def outcomes(solution: BaseSolution) -> dict[str, float]:
    return with_changes(solution.results)


def with_changes(results: Mapping[str, float]) -> dict[str, float]:
    """The results, with `x_change` after each pair `x_before`, `x_after`."""
    found = {}
    for name, value in results.items():
        found[name] = value
        stem = name.removesuffix("_after")
        if stem != name and f"{stem}_before" in results:
            found.setdefault(f"{stem}_change", value - results[f"{stem}_before"])
    return found


def size_behind(name: str, results: Mapping[str, float]) -> float:
    """The size against which to judge noise in a result. A change is as noisy as its level."""
    stem = name.removesuffix("_change")
    keys = (f"{stem}_after", stem, name) if stem != name else (name,)
    return abs(next((results[key] for key in keys if key in results), 0))


def flat_names(names: str | Iterable[str], parameters: BaseParameters) -> list[str]:
    """The names, with each list or row of a list spelt out as its elements."""
    flat, spelt = parameters.flat(), []
    for name in [names] if isinstance(names, str) else names:
        found = [key for key in flat if f"{key}.".startswith(f"{name}.")]
        if not found:
            is_element = str(name).partition(".")[0] in type(parameters).model_fields
            raise ParameterError(
                unknown_name("element", name, flat)
                if is_element
                else parameters._unknown(str(name))
            )
        spelt += found
    return spelt


def real_names(names: str | Iterable[str], parameters: BaseParameters) -> list[str]:
    """As `flat_names`, for parameters that must be able to move by a little."""
    flat, spelt = parameters.flat(), flat_names(names, parameters)
    for name in spelt:
        if not isinstance(flat[name], float):
            raise ParameterError(
                f"{name} is {flat[name]!r}, and only a real number can move by a little."
            )
        if spelt.count(name) > 1:
            raise ParameterError(f"{name} is named twice.")
    return spelt


class Trials:
    """Solves economies near one, in silence, and then says once how many were in doubt."""

    def __init__(self, parameters: BaseParameters) -> None:
        self._parameters, self._solve = parameters, solver_of(parameters)
        self._solved, self._doubts = 0, list[tuple[str, ...]]()

    def __call__(self, changes: Mapping[str, Any]) -> BaseSolution:
        with quiet():
            solution = self._solve(self._parameters.replace(**changes))
        self._solved += 1
        if solution.warnings:
            self._doubts.append(solution.warnings)
        return solution

    def report(self) -> None:
        if self._doubts:
            count = f"{len(self._doubts):,} of the {self._solved:,} economies"
            warn(f"{count} behind this table came with a warning. The first: {self._doubts[0][0]}")


def labelled(table: pd.DataFrame, solution: BaseSolution | type[BaseSolution]) -> pd.DataFrame:
    """The table, indexed by result names, with the words that `show_table` puts in their place."""
    table.index.name = "result"
    table.attrs["labels"] = {name: solution.describe(name).heading for name in table.index}
    return table


def progress_bar(steps: Any, description: str, shown: bool, **options: Any) -> Any:
    """A bar that appears only once the wait is noticeable."""
    from tqdm import tqdm

    return tqdm(
        steps, desc=description, disable=not shown, delay=2, mininterval=0.5, leave=False, **options
    )
