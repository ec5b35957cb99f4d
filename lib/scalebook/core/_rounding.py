"""Redrawing printed inputs within their rounding."""

import random
from typing import Any, TypeVar

from scalebook.core._parameters import BaseParameters

Parameters = TypeVar("Parameters", bound=BaseParameters)


class Rounding:
    """One draw of the unrounded values behind a paper's printed inputs.

    A draw depends on the seed, the name and the printed value alone, so an input that enters
    several cells, or several presets, has the same value in all of them. No seed means no change.
    """

    def __init__(self, seed: int | None = None) -> None:
        self.seed = seed

    def number(self, name: str, value: float, digits: int) -> float:
        """A uniform draw from the values that round to `value` at `digits` decimals."""
        if self.seed is None:
            return value
        draw = random.Random(f"{self.seed} {name} {float(value)!r}").uniform(-0.5, 0.5)
        return value + draw * 10.0**-digits

    def parameters(self, parameters: Parameters) -> Parameters:
        """A copy with every parameter declared `printed(..., digits)` redrawn, within range."""
        if self.seed is None:
            return parameters

        def redraw(field: str, key: str, value: Any, digits: int) -> Any:
            if isinstance(value, tuple):
                return [redraw(field, f"{key} {i}", part, digits) for i, part in enumerate(value)]
            drawn = None if value is None else self.number(key, value, digits)
            return drawn if drawn is not None and specs[field].allows(drawn) else value

        specs = parameters._specs()
        changes = {
            name: redraw(name, name, getattr(parameters, name), spec.origin.digits)
            for name, spec in specs.items()
            if spec.origin.digits is not None
        }
        return parameters.replace(**changes)


EXACT = Rounding()
