"""A least-squares search that remembers, so that it can stop and resume."""

import contextlib
import math
import numbers
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from scalebook.analysis._checkpoint import Checkpoint, Point
from scalebook.analysis._common import progress_bar
from scalebook.core import BaseParameters
from scalebook.errors import InputError, ParameterError, SolveError
from scalebook.numerics import Array
from scalebook.numerics._least_squares import minimize_rough, minimize_smooth

_RANDOM_STARTS = 12


class _BudgetSpent(Exception):
    pass


def moved(parameters: BaseParameters, offsets: Mapping[str, float]) -> dict[str, float]:
    """The values at these offsets from `parameters`.

    An offset is in logs of the distance to a bound, or in log odds between two. So one size of
    step suits all parameters, and none leaves its range.
    """
    values, changes = parameters.flat(), {}
    for name, offset in offsets.items():
        value, (low, high) = values[name], parameters._range(name)
        if value in (low, high) or (low, high) == (-math.inf, math.inf):
            changes[name] = min(max(value + offset * max(abs(value), 0.1), low), high)
        elif high == math.inf:
            changes[name] = low + (value - low) * math.exp(offset)
        elif low == -math.inf:
            changes[name] = high - (high - value) * math.exp(-offset)
        else:
            odds = (value - low) / (high - value) * math.exp(offset)
            changes[name] = low + (high - low) * odds / (1 + odds)
    return changes


def relative_misses(values: Sequence[float] | None, targets: Sequence[float]) -> Array:
    """value / target − 1, or the value itself where the target is 0; inf without values."""
    if values is None:
        return np.full(len(targets), np.inf)
    return np.array([x / goal - 1 if goal else x for x, goal in zip(values, targets, strict=True)])


def search(
    evaluate: Callable[[Point], list[float]],
    store: Checkpoint,
    *,
    is_rough: bool,
    max_evaluations: int,
    progress: bool,
) -> tuple[Point, bool]:
    """The offsets of `store`'s free parameters at which `evaluate` is nearest its targets.

    Also whether the search ended by itself. It is deterministic, so it resumes by retracing its
    steps through the points in `store`; these count toward `max_evaluations`.
    """
    if not isinstance(max_evaluations, numbers.Integral) or max_evaluations < 1:
        raise InputError(f"max_evaluations must be a whole number above 0, not {max_evaluations}.")
    targets, size = list(store.targets.values()), len(store.free)
    visited: dict[Point, Array] = {}
    failures: list[Exception] = []

    def distance(point: Point) -> float:
        return float((relative_misses(store.evaluations[point], targets) ** 2).sum())

    def misses(offsets: Array) -> Array:
        point = tuple(np.round(offsets, 9 if is_rough else 12).tolist())
        if point in visited:
            return visited[point]
        if len(visited) >= max_evaluations:
            raise _BudgetSpent
        if point not in store.evaluations:
            try:
                store.record(point, evaluate(point))
            except (ParameterError, SolveError, OverflowError) as error:
                failures.append(error)
                store.record(point, None)
        visited[point] = relative_misses(store.evaluations[point], targets)
        if progress:
            bar.set_postfix(distance=f"{min(map(distance, visited)):.4g}", refresh=False)
            bar.update()
        return visited[point]

    finished, minimize = False, minimize_rough if is_rough else minimize_smooth
    with progress_bar(None, "Calibrating", progress, total=max_evaluations) as bar:
        try:
            with contextlib.suppress(_BudgetSpent):
                start = next((x for x in _starts(size) if np.isfinite(misses(x)).all()), None)
                if start is not None:
                    minimize(lambda step: misses(start + step), size)
                    finished = True
        finally:
            store.save()
    best = min(store.evaluations, key=distance)
    if store.evaluations[best] is None:
        cause = f" At the first: {failures[0]}" if failures else ""
        raise SolveError(f"None of {len(visited)} starting points has a solution.{cause}")
    return best, finished


def _starts(size: int) -> Iterator[Array]:
    """The origin, then ever farther points: along each axis, and in seeded random directions."""
    yield np.zeros(size)
    generator = np.random.default_rng(0)
    for reach in (0.25, 1.0, 3.0):
        for axis in np.eye(size):
            yield from (-reach * axis, reach * axis)
        yield from reach * generator.standard_normal((_RANDOM_STARTS if size > 1 else 0, size))
