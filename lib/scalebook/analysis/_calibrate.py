"""Choosing parameters so that results take given values."""

from __future__ import annotations

import math
import numbers
import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from scalebook._names import unknown_name
from scalebook._warnings import warn
from scalebook.analysis._checkpoint import Checkpoint, Point
from scalebook.analysis._common import Trials, labelled, outcomes, real_names
from scalebook.analysis._search import moved, relative_misses, search
from scalebook.core import BaseParameters, BaseSolution
from scalebook.core._solver import solution_class_of
from scalebook.errors import DataError, InputError

if TYPE_CHECKING:
    import pandas as pd

# A fit is poor past these relative misses: where it could be exact, and where it need not be.
_EXACT_MISS, _TOLERABLE_MISS = 1e-3, 0.1
_SAME_MODEL = 1e-5  # two solves of one economy differ by less
_LOG_LEVEL = re.compile("log (?!points)")  # a unit such as "log euros"


@dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """Where a calibration got to.

    `misses` holds each result less its target, and `distance` the sum of their squares, each
    relative to its target. `converged` says that the search ended by itself, near the targets.
    """

    parameters: BaseParameters
    solution: BaseSolution
    misses: dict[str, float]
    distance: float
    evaluations: int
    converged: bool
    targets: dict[str, float]
    start: dict[str, float]
    warnings: tuple[str, ...]

    def table(self) -> pd.DataFrame:
        """Each target beside the model's value."""
        import pandas as pd

        table = pd.DataFrame({"target": self.targets, "miss": self.misses})
        table.insert(1, "model", table["target"] + table["miss"])
        return labelled(table, self.solution)

    def __repr__(self) -> str:
        import pandas as pd

        values = self.parameters.flat()
        free = pd.DataFrame({"start": self.start, "fitted": {x: values[x] for x in self.start}})
        fit = self.table()
        fit.insert(0, "", pd.Series(fit.attrs["labels"]))
        state = "Converged" if self.converged else "Not converged"
        parts = [
            f"{state} after {self.evaluations:,} evaluations, at distance {self.distance:.3g}.",
            *(x.rename_axis(None).to_string(float_format="{:.6g}".format) for x in (fit, free)),
            *(f"Warning: {message}" for message in self.warnings),
        ]
        return "\n\n".join(parts)


def calibrate(
    parameters: BaseParameters,
    targets: Mapping[str, float],
    free: str | Iterable[str],
    *,
    max_evaluations: int = 1000,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = True,
) -> Fit:
    """Move the `free` parameters, and no others, to bring results to their `targets`.

    The search is local least squares on relative misses. It starts from `parameters`, or nearby
    if they have no solution. A poor fit warns, and still returns where it got to. With a
    `checkpoint` file the same call resumes where it stopped, and `max_evaluations` includes those
    already in the file.
    """
    solve, goals = Trials(parameters), checked_targets(targets)
    if isinstance(free, Mapping):
        raise InputError(
            "free takes a list of names, without bounds or values. The search starts from "
            "`parameters`, and keeps to each one's valid range."
        )
    if not (names := real_names(free, parameters)):
        raise InputError("free must name at least one parameter.")
    ordered = dict(sorted(goals.items()))

    def solution_at(point: Point) -> BaseSolution:
        return solve(moved(parameters, dict(zip(names, point, strict=True))) if any(point) else {})

    def evaluate(point: Point) -> list[float]:
        results = outcomes(solution_at(point))
        if unknown := [name for name in ordered if name not in results]:
            raise InputError(unknown_name("target", unknown[0], results))
        return [results[name] for name in ordered]

    store = Checkpoint(checkpoint, "scalebook calibration", parameters, ordered, names)
    for point, stored in [x for x in store.evaluations.items() if x[1] is not None][:1]:
        if abs(relative_misses(stored, evaluate(point))).max() > _SAME_MODEL:
            raise DataError(
                f"{store.path} was written by a model with other equations or data. "
                "Give another checkpoint path, or remove this file to start again."
            )
    is_rough = solution_class_of(parameters).ROUGH_STEP is not None
    best, finished = search(
        evaluate, store, is_rough=is_rough, max_evaluations=max_evaluations, progress=progress
    )
    solution = solution_at(best)
    results, start = outcomes(solution), parameters.flat()
    is_exact = len(names) >= len(goals) and not is_rough
    in_logs = [name for name in goals if _LOG_LEVEL.match(solution.describe(name).unit)]
    faults = list(faults_of_fit(results, goals, finished, is_exact, in_logs))
    messages = (*solution.warnings, *faults, *_unidentified(store))
    for message in messages:
        warn(message)
    return Fit(
        parameters=solution.parameters,
        solution=solution,
        misses={name: results[name] - goal for name, goal in goals.items()},
        distance=float(
            (relative_misses([results[x] for x in goals], [*goals.values()]) ** 2).sum()
        ),
        evaluations=len(store.evaluations),
        converged=not faults,
        targets=goals,
        start={name: start[name] for name in names},
        warnings=messages,
    )


def checked_targets(targets: Mapping[str, float]) -> dict[str, float]:
    """A mapping, or a pandas Series, of names to finite numbers."""
    if not hasattr(targets, "items") or not len(targets):
        raise InputError("targets must map at least one result's name to a number.")
    checked: dict[str, float] = {}
    for name, value in targets.items():
        if isinstance(value, bool) or not (
            isinstance(value, numbers.Real) and math.isfinite(value)
        ):
            raise InputError(f"The target for {name} must be a finite number, not {value!r}.")
        if str(name) in checked:
            raise InputError(f"The target for {name} is given twice.")
        checked[str(name)] = float(value)
    return checked


def faults_of_fit(
    results: Mapping[str, float],
    targets: Mapping[str, float],
    finished: bool,
    is_exact: bool,
    in_logs: Collection[str] = (),
) -> Iterator[str]:
    """What a reader must be told about a search that reached these results.

    For a level `in_logs`, the plain difference is already a relative miss.
    """
    if not finished:
        yield "The search ran out of evaluations. Raise max_evaluations to let it go on."
    relative = relative_misses([results[name] for name in targets], list(targets.values()))
    misses = [
        results[x] - targets[x] if x in in_logs else miss
        for x, miss in zip(targets, relative, strict=True)
    ]
    limit = _EXACT_MISS if is_exact else _TOLERABLE_MISS
    if far := [name for name, miss in zip(targets, misses, strict=True) if abs(miss) > limit]:
        listed = "; ".join(f"{x} is {results[x]:.4g}, against {targets[x]:.4g}" for x in far)
        yield (
            f"The fit is poor: {listed}. Check that shares are fractions, and try another start "
            "or other free parameters."
        )


def _unidentified(store: Checkpoint) -> list[str]:
    """Warnings about free parameters whose fitted values mean nothing."""
    if len(free := store.free) > len(store.targets):
        return [f"{len(free)} free parameters are more than the targets can pin down."]
    solved = [(point, values) for point, values in store.evaluations.items() if values is not None]
    (origin, there), effects = solved[0], dict[str, list[float]]()
    for point, values in solved[1:]:
        differing = [name for name, a, b in zip(free, point, origin, strict=True) if a != b]
        if len(differing) == 1:
            effects.setdefault(differing[0], []).append(abs(relative_misses(values, there)).max())
    idle = [name for name, sizes in effects.items() if max(sizes) < 1e-12]
    return [f"No target depends on {name}, so the fit says nothing about it." for name in idle]
