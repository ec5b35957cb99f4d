"""The change between two economies, and its sources."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from scalebook.analysis._common import (
    Trials,
    flat_names,
    labelled,
    outcomes,
    progress_bar,
    size_behind,
)
from scalebook.core import BaseParameters, BaseSolution
from scalebook.core._solver import solver_of
from scalebook.errors import InputError, ParameterError, SolveError
from scalebook.numerics._shapley import shapley_values

if TYPE_CHECKING:
    import pandas as pd

_MOST_GROUPS = 16
_NOISE = 1e-10  # relative; two solves of one economy can differ by this much


def compare(baseline: BaseSolution, other: BaseSolution) -> pd.DataFrame:
    """Two solutions side by side: each result's `label`, `unit`, both values and `change`.

    A result that only one of them has leaves the other's cell empty.
    """
    import pandas as pd

    if not (isinstance(baseline, BaseSolution) and isinstance(other, BaseSolution)):
        raise InputError("compare takes two solutions. Pass `solve(parameters)` for each.")
    if not (isinstance(other, type(baseline)) or isinstance(baseline, type(other))):
        raise InputError("These are solutions of two different models.")
    old, new = outcomes(baseline), outcomes(other)
    table = pd.DataFrame({"baseline": old, "other": new}, index=list(old | new))
    change = table["other"] - table["baseline"]
    size = pd.Series({name: size_behind(name, old) for name in table.index})
    table["change"] = change.mask(change.abs() <= _NOISE * size, 0.0)
    described = [baseline.describe(name) for name in table.index]
    table.insert(0, "label", [result.label for result in described])
    table.insert(1, "unit", [result.unit for result in described])
    return labelled(table, baseline)


def shapley(
    before: BaseParameters,
    after: BaseParameters,
    groups: Mapping[str, str | Iterable[str]] | None = None,
    *,
    progress: bool = True,
) -> pd.DataFrame:
    """Each group's effect (columns) on each result (rows), averaged over all orders of change.

    The rows add up to the whole change. `groups` maps a title to parameters' names, and any other
    parameter that changes goes into "other". By default each one that changes is a group.
    k groups take 2^k solves.
    """
    import pandas as pd

    members, solve = changes_by_group(before, after, groups), Trials(before)
    start = solve({})
    names = list(outcomes(start))

    def outcome(flags: tuple[bool, ...]) -> list[float]:
        bar.update()
        moved = list(itertools.compress(members, flags))
        changes = {name: value for title in moved for name, value in members[title].items()}
        try:
            results = outcomes(solve(changes) if changes else start)
        except (ParameterError, SolveError) as error:
            raise type(error)(
                f"The split needs the economy with only {', '.join(map(str, moved))} changed. "
                f"{error} Put parameters that must move together into one group."
            ) from None
        if missing := [name for name in names if name not in results]:
            raise InputError(f"{missing[0]} is not a result of every economy between these two.")
        return [results[name] for name in names]

    with progress_bar(None, "Splitting", progress, total=2 ** len(members)) as bar:
        effects = shapley_values(outcome, len(members))
    solve.report()
    return labelled(pd.DataFrame(effects.T, index=names, columns=list(members)), start)


def changes_by_group(
    before: BaseParameters,
    after: BaseParameters,
    groups: Mapping[str, str | Iterable[str]] | None,
) -> dict[str, dict[str, Any]]:
    """For each group, the values from `after` that it brings."""
    if not (isinstance(before, BaseParameters) and isinstance(after, BaseParameters)):
        raise InputError("shapley takes two sets of `Parameters` of one model, not solutions.")
    if solver_of(before) is not solver_of(after):
        raise InputError("These are parameters of two different models.")
    old, new = before.flat(), after.flat()
    if old.keys() != new.keys():
        odd = sorted(old.keys() ^ new.keys())[0]
        raise ParameterError(
            f"Only one of the two economies has {odd}, so it cannot move by steps."
        )
    # Reordering the labels alone would hand each value to another element.
    if moved := [a for a, b in zip(old, new, strict=True) if a != b and "." in a]:
        raise ParameterError(
            f"The two economies put {moved[0]} in different places. List the elements in one order."
        )
    changed = [name for name in old if old[name] != new[name]]
    if groups is None:
        groups = {name: name for name in changed}
    if not isinstance(groups, Mapping):
        raise InputError('groups must map titles to names, as in {"Costs": ["entry_cost"]}.')
    members = {title: flat_names(names, before) for title, names in groups.items()}
    listed = [name for names in members.values() for name in names]
    if twice := [name for name in listed if listed.count(name) > 1]:
        raise InputError(f"Put no parameter in two groups, as {twice[0]} is.")
    if rest := [name for name in changed if name not in listed]:
        members["other"] = members.get("other", []) + rest
    if len(members) > _MOST_GROUPS:
        raise InputError(
            f"{len(members)} groups would take 2^{len(members)} solves. "
            f"Pass `groups`, with at most {_MOST_GROUPS}."
        )
    return {title: {name: new[name] for name in names} for title, names in members.items()}
