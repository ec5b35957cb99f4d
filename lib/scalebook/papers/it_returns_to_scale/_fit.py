"""The paper's calibration: the entry cost from the mass of firms, and four moments."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType

from scalebook._names import unknown_name
from scalebook._warnings import quiet, warn
from scalebook.analysis._calibrate import _unidentified, checked_targets, faults_of_fit
from scalebook.analysis._checkpoint import Checkpoint, Point
from scalebook.analysis._common import real_names
from scalebook.analysis._search import moved, relative_misses, search
from scalebook.errors import ConvergenceError, InputError
from scalebook.papers.it_returns_to_scale._model.solution import Solution, solve
from scalebook.papers.it_returns_to_scale._parameters import Parameters

FIRM_MASS = 0.08  # firms per worker, Table 8

# The two columns of Table 8. The model's IT share takes its extra digit from the cost
# elasticity 0.9645 of Table 9, and its labor share is read as a cost-weighted mean.
MODEL_TARGETS = MappingProxyType(
    {
        "top1_share_before": 0.592,
        "top5_share_before": 0.753,
        "cost_weighted_labor_share_before": 0.748,
        "it_share_before": 0.0372,
    }
)
DATA_TARGETS = MappingProxyType(
    {
        "top1_share_before": 0.593,
        "top5_share_before": 0.774,
        "labor_share_before": 0.706,
        "it_share_before": 0.038,
    }
)
_SEARCHED = (
    "demand_elasticity",
    "fixed_cost",
    "entrant_productivity_min",
    "entrant_it_productivity_mean",
)
_EXACT_FIT = 1e-5
_MAX_EVALUATIONS = 2000


@dataclass(frozen=True, eq=False)
class Calibration:
    """The fitted parameters, their solution, and each target's miss (model less target)."""

    parameters: Parameters
    solution: Solution
    misses: dict[str, float]
    evaluations: int


def calibrate(
    targets: Mapping[str, float] = DATA_TARGETS,
    start: Parameters | None = None,
    *,
    free: Sequence[str] = _SEARCHED,
    firm_mass: float | None = FIRM_MASS,
) -> Calibration:
    """Choose the `free` parameters so that the results named in `targets` take those values.

    By default these are the paper's four (λ, ψ, θ_lo, φ_o). At each trial the entry cost is reset
    to give `firm_mass`; None holds it fixed. The search is that of `analysis.calibrate`, with its
    warnings. With as many parameters as targets it must fit exactly, or it raises
    `ConvergenceError`.
    """
    start = Parameters() if start is None else start
    goals, names = checked_targets(targets), real_names(free, start)
    with quiet():
        _check_request(goals, names, solve(start), resets_entry_cost=firm_mass is not None)

    def solution_at(point: Point) -> Solution:
        changes = moved(start, dict(zip(names, point, strict=True)))
        return solve(start.replace(**changes), firm_mass=firm_mass)

    def evaluate(point: Point) -> list[float]:
        with quiet():
            results = solution_at(point).results
        return [results[name] for name in goals]

    store, wanted = Checkpoint(None, "", start, goals, names), list(goals.values())
    best, finished = search(
        evaluate, store, is_rough=False, max_evaluations=_MAX_EVALUATIONS, progress=False
    )
    solution = solution_at(best)
    results, worst = solution.results, abs(relative_misses(store.evaluations[best], wanted)).max()
    if not finished or (len(names) == len(goals) and worst > _EXACT_FIT):
        raise ConvergenceError(
            f"The search could not meet the targets; it got as near as {_listed(results, goals)}, "
            f"at {_listed(solution.parameters.flat(), names)}. Try another start, or free other "
            "parameters."
        )
    faults = faults_of_fit(results, goals, finished, is_exact=False)
    for message in (*faults, *_unidentified(store)):
        warn(message)
    misses = {name: results[name] - goal for name, goal in goals.items()}
    return Calibration(solution.parameters, solution, misses, len(store.evaluations))


def _listed(values: Mapping[str, float], names: Iterable[str]) -> str:
    return ", ".join(f"{name} = {values[name]:.4g}" for name in names)


def _check_request(
    targets: Mapping[str, float], free: Sequence[str], start: Solution, resets_entry_cost: bool
) -> None:
    if unknown := [name for name in targets if name not in start.results]:
        raise InputError(unknown_name("target", unknown[0], start.results))
    if not 0 < len(free) <= len(targets):
        raise InputError(
            f"{len(targets)} targets cannot pin down the parameters {list(free)}. Name at least "
            "one free parameter, and give at least as many targets."
        )
    if resets_entry_cost and "entry_cost" in free:
        raise InputError("entry_cost is set by firm_mass. Pass firm_mass=None to search over it.")
