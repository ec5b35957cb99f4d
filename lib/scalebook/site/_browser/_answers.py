"""Python's answers, in the form of the page's own, for the page to show or to reproduce."""

import math
import random
from collections.abc import Mapping
from types import ModuleType
from typing import Any

import numpy as np

from scalebook._warnings import quiet
from scalebook.core import BaseParameters, Curve
from scalebook.errors import ScalebookError

_DRAWS = 3
_SPREAD = 0.02  # a draw moves every real number by up to this share of itself


def answer(paper: ModuleType, parameters: BaseParameters) -> dict[str, Any] | None:
    """The results, warnings, labels and curves; or None if there is no solution."""
    try:
        with quiet():
            solution = paper.solve(parameters)
            curves = solution.curves()
    except ScalebookError:
        return None
    described = {name: solution.describe(name) for name in solution.results}
    return {
        "results": solution.results,
        "warnings": solution.warnings,
        "labels": {
            name: {"label": x.label, "unit": x.unit, "meaning": x.meaning}
            for name, x in described.items()
        },
        "curves": [_plain(curve) for curve in curves],
    }


def checks(paper: ModuleType, opening: str, coarse: Mapping[str, int]) -> list[dict[str, Any]]:
    """The cases that the page must reproduce: the presets and some draws, or one coarse draw."""
    start = paper.PRESETS[opening].replace(**coarse)
    draws = [_drawn(start, seed) for seed in range(1 if coarse else _DRAWS)]
    cases = []
    for parameters in draws if coarse else [*paper.PRESETS.values(), *draws]:
        if found := answer(paper, parameters):
            series = [values for curve in found["curves"] for values in curve["series"].values()]
            cases.append(
                {
                    "values": parameters.to_dict(),
                    "results": found["results"],
                    "warnings": len(found["warnings"]),
                    "sizes": [sum(abs(x or 0) for x in values) for values in series],
                }
            )
    return cases


def _drawn(parameters: BaseParameters, seed: int) -> BaseParameters:
    """Nearby parameters. A number stays where it is if moving it would break a rule."""
    generator = random.Random(seed)
    for name, value in parameters.flat().items():
        # One on a bound is often a switch, and leaving it would solve a slower model.
        if isinstance(value, float) and value not in parameters._range(name):
            moved = float(f"{value * (1 + generator.uniform(-_SPREAD, _SPREAD)):.5g}")
            try:
                parameters = parameters.replace(**{name: moved})
            except ScalebookError:
                continue
    return parameters


def _plain(curve: Curve) -> dict[str, Any]:
    def listed(values: Any) -> list[Any]:
        elements = np.asarray(values).tolist()
        return [x if isinstance(x, str) or math.isfinite(x) else None for x in elements]

    series = {name: listed(values) for name, values in curve.series.items()}
    return curve._asdict() | {"x": listed(curve.x), "series": series}
