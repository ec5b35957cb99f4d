"""Levenberg-Marquardt for residuals that are rough at small scales.

On a grid, moments jump a little whenever mass crosses a node. Library solvers take those jumps for
slopes and stop early. Here each coordinate's difference is sized to move the residuals by a set
fraction of their length, which steps over the jumps and also scales the trust region.
"""

from collections.abc import Callable

import numpy as np

from scalebook.numerics._arrays import Array

_FIRST_STEP, _STEP_RANGE = 0.02, (1e-4, 0.5)
_SIGNAL = 0.1
_DAMPINGS = (0.01, 0.1, 0.5, 2.0, 10.0)
_PATIENCE, _PROGRESS, _EXACT_ENOUGH = 4, 0.995, 1e-8


def minimize(residuals: Callable[[Array], Array], size: int) -> Array:
    """Descend from the origin until several rounds in a row gain under half a percent.

    `residuals` is called more than once at a point, so it should remember; inf marks a failure.
    """

    def loss(point: Array) -> float:
        return float((residuals(point) ** 2).sum())

    point, steps, stalled = np.zeros(size), np.full(size, _FIRST_STEP), 0
    while stalled < _PATIENCE and loss(point) > _EXACT_ENOUGH:
        here, probes = residuals(point), point + np.diag(steps)
        changes = np.column_stack([residuals(probe) - here for probe in probes])
        wanted, sizes = _SIGNAL * np.linalg.norm(here), np.linalg.norm(changes, axis=0)
        slopes = np.where(np.isfinite(changes), changes, 0)
        resize = np.clip(wanted / np.maximum(sizes, 1e-300), 0.25, 4)
        moves = []
        for damping in _DAMPINGS:
            curvature = slopes.T @ slopes + np.diag(damping * (wanted / resize) ** 2)
            moves.append(
                point - np.clip(steps * np.linalg.solve(curvature, slopes.T @ here), -1, 1)
            )
        # Where the boldest move works well, the more cautious ones are not worth solving.
        if loss(moves[0]) < loss(point) / 4:
            moves = moves[:1]
        best = min([point, *moves, *probes], key=loss)
        stalled = stalled + 1 if loss(best) > _PROGRESS * loss(point) else 0
        # The next round probes the other side, so one bad difference cannot repeat.
        point, steps = best, -np.sign(steps) * np.clip(np.abs(steps) * resize, *_STEP_RANGE)
    return point
