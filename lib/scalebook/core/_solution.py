"""The base class of every chapter's `Solution`, and the checks that each one passes."""

import functools
import html
import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any, ClassVar, ParamSpec, TypeVar

from scalebook._warnings import collected, warn
from scalebook.core._curves import Curve
from scalebook.core._parameters import BaseParameters
from scalebook.core._results import Result, find_result
from scalebook.errors import ParameterError, SolveError

Arguments = ParamSpec("Arguments")
Solution = TypeVar("Solution", bound="BaseSolution")

_ROUNDING = 1e-9  # a share of 1 + 1e-16 is no fault
_NAMED_IN_A_WARNING = 4


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BaseSolution:
    """The headline `results` at some `parameters`, and the `residuals` of the conditions solved.

    Subclasses add the equilibrium objects, and repeat this class's dataclass options. They declare:

    - `RESULTS`: a `Result` for each name. "x" also covers `x_before`, `x_after`, `x_change` and
      `x_se`, and "size_p{at}" covers a family, whose label may use `{at}`.
    - `HEADLINE`: the results that a comparison leads with, in order, as names or patterns.
    - `RESIDUAL_LIMITS`: the largest absolute residual to be trusted, by patterns like "*_market".
    - `ROUGH_STEP`: for a model whose results jump on a grid, the relative change of a parameter
      that bridges the jumps.

    The solution warns past a limit, or outside a result's range.
    `warnings` holds the text of every `ModelWarning` that its solve raised.
    """

    RESULTS: ClassVar[Mapping[str, Result]] = {}
    HEADLINE: ClassVar[tuple[str, ...]] = ()
    ROUGH_STEP: ClassVar[float | None] = None
    RESIDUAL_LIMITS: ClassVar[Mapping[str, float]] = {}

    parameters: BaseParameters
    results: dict[str, float]
    residuals: dict[str, float]
    warnings: tuple[str, ...] = field(default=(), init=False)

    def __post_init__(self) -> None:
        for group in ("results", "residuals"):
            values = {name: float(value) for name, value in getattr(self, group).items()}
            if not all(map(math.isfinite, values.values())):
                broken = [name for name, value in values.items() if not math.isfinite(value)]
                raise SolveError(
                    f"No finite value for {', '.join(broken)} at these parameters. "
                    "Try values nearer the defaults."
                )
            object.__setattr__(self, group, values)
        object.__setattr__(self, "warnings", tuple(self._failed_checks()))
        for message in self.warnings:
            warn(message)

    @classmethod
    def describe(cls, name: str) -> Result:
        """A result's label, unit and meaning. One that is not declared is labelled by its name."""
        return find_result(cls.RESULTS, name) or Result(name.replace("_", " ").capitalize(), "", "")

    def curves(self) -> list[Curve]:
        """The charts that show this economy. With none, a comparison draws the headline as bars."""
        return []

    def notes(self) -> list[str]:
        """What a reader should know of how the results were made. Doubts belong in `warnings`."""
        return []

    def _failed_checks(self) -> Iterator[str]:
        kind: type = type(self)
        limits = _limits(kind, tuple(self.residuals))
        if large := [
            f"{name} is {self.residuals[name]:.2g}, against a limit of {limit:g}"
            for name, limit in limits.items()
            if abs(self.residuals[name]) > limit
        ]:
            yield (
                f"The solution is not accurate: the residual {_some(large)}. "
                "Do not rely on these results; try values nearer the defaults."
            )
        ranges = _ranges(kind, tuple(self.results))
        if odd := [
            f"{name} is {value:.4g}, " + (f"below {low:g}" if value < low else f"above {high:g}")
            for (name, value), (low, high) in zip(self.results.items(), ranges, strict=True)
            if not (low <= value <= high or low - _ROUNDING <= value <= high + _ROUNDING)
        ]:
            yield f"Some results are outside their sensible range: {_some(odd)}."

    def __repr__(self) -> str:
        width = max(map(len, [*self.results, *self.residuals]))
        lines = [
            f"{name:<{width}}  {value:>12.6g}  {self.describe(name).heading}"
            for name, value in self.results.items()
        ]
        if self.residuals:
            lines += ["", "Residuals"]
            lines += [f"{name:<{width}}  {value:>12.1e}" for name, value in self.residuals.items()]
        for heading, texts in (("Notes", self.notes()), ("Warnings", self.warnings)):
            if texts:
                lines += ["", heading, *texts]
        return "\n".join(["Results", *lines])

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{html.escape(self.describe(name).heading)}</th><td>{value:.6g}</td>"
            f"<td><code>{html.escape(name)}</code></td></tr>"
            for name, value in self.results.items()
        )
        doubts = "".join(f"<p>Warning: {html.escape(text)}</p>" for text in self.warnings)
        doubts += "".join(f"<p>{html.escape(text)}</p>" for text in self.notes())
        return f'<div class="mathjax_ignore">{doubts}<table class="dataframe">{rows}</table></div>'


def keeps_warnings(solve: Callable[Arguments, Solution]) -> Callable[Arguments, Solution]:
    """Decorate a paper's `solve`, so that its solution keeps every warning raised on the way."""
    kind = parameters_taken_by(solve)

    @functools.wraps(solve)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Solution:
        given = args[0] if args else kwargs.get("parameters")
        if given is not None and not isinstance(given, kind):
            raise ParameterError(_not_parameters(solve.__name__, given))
        with collected() as messages:
            solution = solve(*args, **kwargs)
        object.__setattr__(solution, "warnings", tuple(messages))
        return solution

    return checked


def parameters_taken_by(solve: Callable[..., Any]) -> type[BaseParameters]:
    """The class named `Parameters` where `solve` was defined."""
    kind = inspect.unwrap(solve).__globals__.get("Parameters")
    return kind if isinstance(kind, type) else BaseParameters


def _not_parameters(function: str, given: object) -> str:
    if isinstance(given, BaseParameters):
        return "These are another chapter's parameters. Use this chapter's `Parameters`."
    return (
        f"{function} takes the chapter's `Parameters`, not a {type(given).__name__}. "
        "Pass `Parameters(name=value)`, `Parameters(**values)` or `PRESETS[name]`."
    )


@functools.lru_cache(maxsize=256)
def _limits(kind: Any, names: tuple[str, ...]) -> dict[str, float]:
    """For each residual, the limit of the first pattern that fits it. Cached, for sweeps."""
    patterns = kind.RESIDUAL_LIMITS
    found = {name: [x for key, x in patterns.items() if fnmatchcase(name, key)] for name in names}
    return {name: declared[0] for name, declared in found.items() if declared}


@functools.lru_cache(maxsize=256)
def _ranges(kind: Any, names: tuple[str, ...]) -> list[tuple[float, float]]:
    return [(result.low, result.high) for result in map(kind.describe, names)]


def _some(faults: list[str]) -> str:
    others = len(faults) - _NAMED_IN_A_WARNING
    return "; ".join(faults[:_NAMED_IN_A_WARNING]) + (f"; and {others} more" if others > 0 else "")
