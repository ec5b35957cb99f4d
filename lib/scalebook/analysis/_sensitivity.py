"""Elasticities of results to parameters."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from scalebook._warnings import warn
from scalebook.analysis._common import Trials, labelled, outcomes, progress_bar, real_names
from scalebook.core import BaseParameters
from scalebook.errors import ParameterError, SolveError
from scalebook.numerics import Array

if TYPE_CHECKING:
    import pandas as pd

_SMOOTH_STEP = 1e-4
# Where a parameter is tried, in steps. A rough model needs more points to average its jumps out.
_SMOOTH_POINTS, _ROUGH_POINTS = (-2, -1, 1, 2), (-2, -1.5, -1, -0.5, 0.5, 1, 1.5, 2)
_ZERO = 1e-10  # a result this small is rounding noise, and has no elasticity
# An elasticity is steady if two standard errors are less than this, plus this share of its size.
_ABSOLUTE_GAP, _RELATIVE_GAP = 0.05, 0.25


def sensitivity(
    parameters: BaseParameters, names: str | Iterable[str] | None = None, *, progress: bool = True
) -> pd.DataFrame:
    """The elasticity (x / y) dy/dx of each result y (rows) to each parameter x (columns).

    By default these are all the real parameters that are not zero. Each is the slope of a parabola
    fitted to nearby economies, leaving out any that do not solve. A model on a grid declares a step
    wide enough to bridge its jumps; a warning names the slopes that their scatter leaves in doubt.
    A cell is empty where the result is within 1e-10 of zero.
    """
    import pandas as pd

    solve, values = Trials(parameters), parameters.flat()
    if names is None:
        names = [name for name, value in values.items() if isinstance(value, float) and value]
    names = real_names(names, parameters)
    if zero := [name for name in names if not values[name]]:
        raise ParameterError(f"{zero[0]} is 0, so it has no elasticity. Use `compare` instead.")
    solution = solve({})
    here = pd.Series(outcomes(solution))
    level = here.where(here.abs() > _ZERO)
    columns, unsteady, stuck = {}, [], []
    for name in progress_bar(names, "Differencing", progress):
        step, nearby = _step(parameters, name, solution.ROUGH_STEP), {0.0: here}
        for point in _ROUGH_POINTS if solution.ROUGH_STEP else _SMOOTH_POINTS:
            with contextlib.suppress(ParameterError, SolveError):
                nearby[point] = outcomes(solve({name: values[name] * (1 + point * step)}))
        if len(nearby) == 1:
            stuck.append(name)
        changes = pd.DataFrame(nearby, here.index).sub(here, axis=0).div(level, axis=0)
        slopes, errors = _slopes(np.array(list(nearby)), changes.to_numpy().T / step)
        if len(odd := here.index[2 * errors > _ABSOLUTE_GAP + _RELATIVE_GAP * abs(slopes)]):
            unsteady.append(f"{name} ({', '.join(odd)})")
        columns[name] = slopes + 0.0 if len(nearby) > 1 else np.nan
    solve.report()
    if stuck:
        warn(f"No economy solves with only one of these moved: {', '.join(stuck)}.")
    if unsteady:
        warn(f"These elasticities depend on the step, and may be noise: {'; '.join(unsteady)}.")
    return labelled(pd.DataFrame(columns, index=here.index), solution)


def _slopes(x: Array, y: Array) -> tuple[Array, Array]:
    """The b of y = a + b x + c x², and its standard error, for each column of y (points, results).

    With under four points c is 0, so that some scatter is left to judge by.
    """
    design = np.vander(x, 3 if len(x) > 3 else 2, increasing=True)
    weights = np.linalg.pinv(design)
    variance = ((y - design @ weights @ y) ** 2).sum(axis=0) / max(len(x) - len(weights), 1)
    return weights[1] @ y, np.sqrt(variance * (weights[1] @ weights[1]))


def _step(parameters: BaseParameters, name: str, rough_step: float | None) -> float:
    """A relative step. Near a bound, such as 0.96 below 1, the room that is left sets the scale."""
    value, (low, high) = parameters.flat()[name], parameters._range(name)
    room = min(value - low, high - value) / abs(value)
    return (rough_step or _SMOOTH_STEP) * (min(1, 2 * room) if room else 1)
