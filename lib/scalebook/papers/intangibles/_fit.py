"""The minimum-distance calibration of the paper's footnote 18."""

import math
import numbers
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from scalebook._names import unknown_name
from scalebook._warnings import warn
from scalebook.analysis._calibrate import faults_of_fit
from scalebook.analysis._checkpoint import Checkpoint, Point
from scalebook.analysis._search import moved, search
from scalebook.errors import InputError, ParameterError
from scalebook.papers.intangibles._model.equilibrium import (
    Equilibrium,
    equilibrium_at,
    find_equilibrium,
    warn_of_doubts,
)
from scalebook.papers.intangibles._model.firm import Regime
from scalebook.papers.intangibles._parameters import AFTER_ONLY, PRESETS, Parameters

# Tables 1 to 5, early 1980s: the paper's data, and its model.
_TARGETS = {
    "firm_mass": (1.0, 1.0),
    "labor_share": (0.640, 0.640),
    "intangible_share": (0.032, 0.032),
    "intensive_sales_share": (0.519, 0.463),
    "startup_relative_debt": (1.739, 1.560),
    "startup_relative_size": (0.296, 0.335),
    "debt_to_value_added": (0.880, 0.912),
    "five_year_survival": (0.485, 0.533),
    "entry_rate": (0.125, 0.136),
    "exit_rate_ratio": (32.11, 37.67),
    "job_share_size_1_19": (0.2135, 0.1990),
    "job_share_size_20_99": (0.1819, 0.1963),
    "job_share_size_100_499": (0.1345, 0.1642),
    "job_share_size_500_2499": (0.1127, 0.1285),
    "job_share_size_2500_up": (0.3574, 0.3120),
    "job_share_age_1": (0.036, 0.038),
    "job_share_age_2_10": (0.297, 0.170),
    "job_share_age_11_up": (0.667, 0.792),
    "top10_share": (0.675, 0.724),
    "old_labor_share": (0.660, 0.667),
}
DATA_TARGETS = {name: data for name, (data, _) in _TARGETS.items()}
MODEL_TARGETS = {name: model for name, (_, model) in _TARGETS.items()}

_CANDIDATES = "potential_entrants"
# Labor demand is some ten times as sensitive to the wage as to most parameters.
_WAGE_SCALE = 0.1


@dataclass(frozen=True)
class Calibration:
    """The best economy found. `converged` is false if the search ran out of evaluations."""

    parameters: Parameters
    equilibrium: Equilibrium
    distance: float
    initial_distance: float
    evaluations: int
    converged: bool


def distance(moments: Mapping[str, float], targets: Mapping[str, float]) -> float:
    """Footnote 18's criterion: the sum of squared relative misses."""
    _require_targets(targets, moments)
    return sum((moments[name] / target - 1) ** 2 for name, target in targets.items())


def calibrate(
    targets: Mapping[str, float],
    free: Sequence[str],
    parameters: Parameters | None = None,
    *,
    max_evaluations: int = 300,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = True,
) -> Calibration:
    """Move the `free` parameters, from `parameters`, to bring the first steady state to `targets`.

    The search is local, and starts from preset refit_b by default. With a `checkpoint` file, the
    same call resumes where it stopped; `max_evaluations` includes those already in the file.
    A poor fit warns as in `analysis.calibrate`, and is returned all the same.
    """
    p = PRESETS["refit_b"] if parameters is None else parameters
    free = [free] if isinstance(free, str) else list(free)
    _require_free(p, free)
    start = find_equilibrium(p, Regime())
    initial = distance(start.moments, targets)
    goals = {name: float(targets[name]) for name in sorted(targets)}
    store = Checkpoint(checkpoint, "scalebook intangibles calibration", p, goals, free)

    def evaluate(point: Point) -> list[float]:
        moments = _economy(start, free, point).moments
        return [moments[name] for name in goals]

    point, converged = search(
        evaluate, store, is_rough=True, max_evaluations=max_evaluations, progress=progress
    )
    best = _economy(start, free, point)
    if distance(best.moments, goals) > initial:
        best = start
    warn_of_doubts(best)
    if any(faults_of_fit(best.moments, goals, finished=True, is_exact=False)):
        warn(" ".join(faults_of_fit(best.moments, goals, converged, is_exact=False)))
    reached = distance(best.moments, goals)
    return Calibration(best.parameters, best, reached, initial, len(store.evaluations), converged)


def _economy(start: Equilibrium, free: Sequence[str], point: Point) -> Equilibrium:
    """The economy at an offset from the start, in logs, or in log odds within a bounded range.

    A free mass of candidates is searched through the wage, which spares clearing the market.
    """
    p, offsets = start.parameters, dict(zip(free, point, strict=True))
    wage_offset = offsets.pop(_CANDIDATES, None)
    p = p.replace(**moved(p, offsets))
    if wage_offset is None:
        return find_equilibrium(p, Regime(), start, start.wage)
    return equilibrium_at(p, start.wage * math.exp(_WAGE_SCALE * wage_offset))


def _require_free(p: Parameters, free: Sequence[str]) -> None:
    values = p.flat()
    movable = [n for n, value in values.items() if isinstance(value, float) and n not in AFTER_ONLY]
    if not free or len(set(free)) < len(free):
        raise InputError("free must name at least one parameter, and none twice.")
    for name in free:
        if name not in values:
            raise ParameterError(unknown_name("parameter to free", str(name), movable))
        if name not in movable:
            raise ParameterError(
                f"{name} cannot be free: only real numbers that shape the first steady state can."
            )
        if values[name] in p._range(name):
            raise ParameterError(
                f"To free {name}, start it inside its range, not at {values[name]:g}."
            )


def _require_targets(targets: Mapping[str, float], moments: Mapping[str, float]) -> None:
    if not isinstance(targets, Mapping) or not targets:
        raise InputError("targets must map at least one moment's name to a number.")
    for name, value in targets.items():
        if name not in moments:
            raise InputError(unknown_name("moment", str(name), moments))
        if not isinstance(value, numbers.Real) or not math.isfinite(value) or value == 0:
            raise InputError(
                f"The target for {name} must be a finite number other than 0, not {value!r}: "
                "misses are measured relative to it."
            )
