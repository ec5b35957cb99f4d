"""How sure is a result, given the doubt about the parameters?"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from scalebook._warnings import quiet, warn
from scalebook.analysis._calibrate import calibrate
from scalebook.analysis._common import labelled, progress_bar, real_names, size_behind, with_changes
from scalebook.analysis._draws import Spread, checked_spreads, draw
from scalebook.core import BaseParameters
from scalebook.core._solver import chapter_of, solution_class_of, solver_of
from scalebook.errors import InputError, ParameterError, SolveError

if TYPE_CHECKING:
    import pandas as pd

_PERCENTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
_MOST_FAILURES = 0.025  # half of a tail, if they all fall on one side
_DRAWS_PER_DRIVER = 3
_NOISE = 1e-9  # relative; a result that moves less is constant


@dataclass(frozen=True, repr=False, eq=False)
class Uncertainty:
    """The spread of each result over draws of the parameters.

    `bands` holds the 5th, 50th and 95th percentiles, over the draws that solved.
    `drivers` holds the share of each result's variance (rows) that each parameter (columns)
    explains in a linear fit, and `explained` that fit's R².
    `draws` has a row for each draw: its `status`, `error` and `warnings`, its parameters and its
    results. A parameter that shares its name with a result is "parameter.NAME" there.
    """

    bands: pd.DataFrame
    drivers: pd.DataFrame
    explained: pd.Series
    draws: pd.DataFrame
    warnings: tuple[str, ...]

    def table(self) -> pd.DataFrame:
        """The bands, with the two parameters that drive each most, and the fit's R²."""
        leading = [
            ", ".join(
                f"{name} {share:.0%}" for name, share in row.nlargest(2).items() if share > 0.005
            )
            for _, row in self.drivers.iterrows()
        ]
        return self.bands.assign(drivers=leading, explained=self.explained)

    def __repr__(self) -> str:
        table = self.table().rename_axis(None)
        table.insert(0, "", table.index.map(self.bands.attrs["labels"]))
        counts = self.draws["status"].value_counts()
        parts = [
            f"{len(self.draws):,} draws: {', '.join(f'{n:,} {x}' for x, n in counts.items())}.",
            table.to_string(float_format="{:.4g}".format, na_rep=""),
            *(f"Warning: {message}" for message in self.warnings),
        ]
        return "\n\n".join(parts)


class _Outcome(NamedTuple):
    status: str
    error: str = ""
    warnings: str = ""
    results: Mapping[str, float] = {}
    fitted: Mapping[str, float] = {}


def uncertainty(
    parameters: BaseParameters,
    spreads: Mapping[str, Spread] | None = None,
    *,
    targets: Mapping[str, float] | None = None,
    free: str | Iterable[str] = (),
    changes: Mapping[str, Any] | None = None,
    draws: int = 256,
    seed: int = 0,
    progress: bool = True,
    sweep: Callable[[Mapping[str, Any]], pd.DataFrame] | None = None,
) -> Uncertainty:
    """Solve at many draws of the parameters, and give bands and their drivers.

    `spreads` maps a name to the standard deviation of a normal around its value in `parameters`,
    or to a uniform (low, high). By default they are the paper's printed standard errors.
    Each draw is fitted to `targets` through `free`, if given, and then takes `changes`. A result
    x that has no `x_before` then also gives `x_change`, against the same draw without them.
    A draw that is out of range, does not solve or does not fit is counted, and kept in `draws`.

    For a slow model, pass `scalebook.batch.sweep`, or a partial call of it, to solve the draws.
    """
    solver_of(parameters)
    drawn = checked_spreads(parameters, spreads)
    freed, changes = real_names(free, parameters), dict(changes or {})
    if (targets is None) != (not freed):
        raise InputError("To recalibrate each draw, give both targets and free parameters.")
    parameters.replace(**changes)  # a bad change is refused once, and not in every draw
    if spreads is None:
        drawn = {name: spread for name, spread in drawn.items() if name not in freed}
    if not drawn or drawn.keys() & set(freed):
        raise InputError("A parameter cannot be both drawn and free, and one must be drawn.")
    if sweep and freed:
        raise InputError("A sweep solves draws, but cannot recalibrate them. Leave out one.")
    points = draw(parameters, drawn, draws, seed)
    if sweep:
        outcomes = _swept(parameters, points, changes, sweep)
    else:
        steps = progress_bar(points, "Drawing", progress)
        outcomes = [_solved(parameters, point, targets, freed, changes) for point in steps]
    return _summarized(parameters, points, outcomes)


def _solved(
    parameters: BaseParameters,
    point: Mapping[str, float],
    targets: Mapping[str, float] | None,
    free: Sequence[str],
    changes: Mapping[str, Any],
) -> _Outcome:
    solve, fitted, doubts, base = solver_of(parameters), {}, [], None
    try:
        with quiet():
            economy = parameters.replace(**point)
            if targets is not None:
                fit = calibrate(economy, targets, free, progress=False)
                economy, base, doubts = fit.parameters, fit.solution, list(fit.warnings)
                fitted = {name: economy.flat()[name] for name in free}
                if not fit.converged:
                    return _Outcome("not fitted", " ".join(doubts), fitted=fitted)
            solution = solve(economy.replace(**changes)) if changes else base or solve(economy)
            if changes and base is None and _unpaired(solution.results):
                base = solve(economy)
    except ParameterError as error:
        return _Outcome("out of range", str(error))
    except SolveError as error:
        return _Outcome("not solved", str(error))
    doubts += [*solution.warnings, *(base.warnings if base else ())]
    results = _against(solution.results, base.results if base and changes else {})
    return _Outcome("ok", "", " ".join(dict.fromkeys(doubts)), results, fitted)


def _swept(
    parameters: BaseParameters,
    points: Sequence[Mapping[str, float]],
    changes: Mapping[str, Any],
    sweep: Callable[[Mapping[str, Any]], pd.DataFrame],
) -> list[_Outcome]:
    outcomes, scenarios = {}, {}
    for i, point in enumerate(points):
        try:
            economy = parameters.replace(**point)
            scenarios[f"draw {i}"] = economy.replace(**changes).to_dict()
        except ParameterError as error:
            outcomes[i] = _Outcome("out of range", str(error))
            continue
        if changes:
            scenarios[f"draw {i}, unchanged"] = economy.to_dict()
    if not scenarios:
        return list(outcomes.values())
    table = sweep({"chapter": chapter_of(type(parameters)), "scenarios": scenarios})
    table = table.set_index("scenario")
    inputs = {x if f"parameter.{x}" not in table else f"parameter.{x}" for x in parameters.flat()}
    results = table.select_dtypes("number").drop(columns=list(inputs), errors="ignore")
    for i in set(range(len(points))) - outcomes.keys():
        names = [x for x in (f"draw {i}", f"draw {i}, unchanged") if x in scenarios]
        reason, doubts = (
            " ".join(table.loc[names, x].dropna().unique()) for x in ("error", "warnings")
        )
        changed, *unchanged = (results.loc[name].dropna().to_dict() for name in names)
        if (table.loc[names, "status"] == "ok").all():
            outcomes[i] = _Outcome("ok", "", doubts.strip(), _against(changed, *unchanged))
        else:
            outcomes[i] = _Outcome("not solved", reason.strip())
    return [outcomes[i] for i in range(len(points))]


def _unpaired(results: Mapping[str, float]) -> list[str]:
    return [name for name in results if not name.endswith(("_before", "_after"))]


def _against(
    results: Mapping[str, float], unchanged: Mapping[str, float] | None = None
) -> dict[str, float]:
    old = unchanged or {}
    moved = {f"{x}_change": results[x] - old[x] for x in _unpaired(results) if x in old}
    return with_changes(results) | {x: size for x, size in moved.items() if x not in results}


def _summarized(
    parameters: BaseParameters, points: Sequence[Mapping[str, float]], outcomes: Sequence[_Outcome]
) -> Uncertainty:
    import pandas as pd

    states = pd.DataFrame([one[:3] for one in outcomes], columns=_Outcome._fields[:3])
    ok = (states["status"] == "ok").to_numpy()
    if not ok.any():
        raise SolveError(
            f"None of the {len(ok):,} draws gave a result. The first: {outcomes[0].error}"
        )
    results = pd.DataFrame([one.results for one in outcomes], index=states.index)
    drawn = pd.DataFrame(points)
    inputs = drawn.join(pd.DataFrame([one.fitted for one in outcomes], index=states.index))
    inputs = inputs.rename(columns=lambda x: f"parameter.{x}" if x in results else x)
    solved = results[ok].dropna(axis=1)
    bands = solved.quantile(list(_PERCENTILES.values())).set_axis(list(_PERCENTILES)).T
    drivers, explained = _drivers(drawn[ok], solved)
    messages = tuple(_doubts(states))
    for message in messages:
        warn(message)
    kind = solution_class_of(parameters)
    every = pd.concat([states, inputs, results], axis=1).rename_axis("draw")
    return Uncertainty(labelled(bands, kind), labelled(drivers, kind), explained, every, messages)


def _drivers(inputs: pd.DataFrame, results: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """Squared standardized coefficients of a linear fit (results, parameters), and its R².

    With independent draws they add up to about the R², and they cost no further solves.
    """
    import pandas as pd

    largest = results.abs().max().to_dict()
    sizes = pd.Series({name: size_behind(name, largest) for name in largest})
    moving = results.loc[:, results.std() > _NOISE * sizes]
    drivers = pd.DataFrame(np.nan, results.columns, inputs.columns)
    explained = pd.Series(np.nan, results.columns)
    if len(inputs) >= _DRAWS_PER_DRIVER * inputs.shape[1] and moving.shape[1]:
        x, y = (((one - one.mean()) / one.std()).to_numpy() for one in (inputs, moving))
        slopes = np.linalg.lstsq(x, y)[0]
        drivers.loc[moving.columns] = slopes.T**2
        explained[moving.columns] = 1 - (y - x @ slopes).var(axis=0, ddof=1)
    return drivers, explained


def _doubts(states: pd.DataFrame) -> Iterator[str]:
    total, failed = len(states), states[states["status"] != "ok"]
    if len(failed) > _MOST_FAILURES * total:
        kinds = ", ".join(f"{n:,} {x}" for x, n in failed["status"].value_counts().items())
        yield (
            f"{len(failed):,} of the {total:,} draws gave no result ({kinds}). That is enough to "
            f"bias the bands, which leave them out. The first: {failed['error'].iloc[0]}"
        )
    if len(doubted := states["warnings"][states["warnings"] != ""]):
        yield (
            f"{len(doubted):,} of the {total:,} draws came with a warning, and are in the bands. "
            f"The first: {doubted.iloc[0]}"
        )
