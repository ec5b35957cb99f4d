"""The base class of every chapter's `Solution`."""

import html
import math
from dataclasses import dataclass

from scalebook.core._parameters import BaseParameters
from scalebook.errors import SolveError


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BaseSolution:
    """The headline `results` at some `parameters`, and the `residuals` of the conditions solved.

    Subclasses add the equilibrium objects, and repeat this class's dataclass options.
    """

    parameters: BaseParameters
    results: dict[str, float]
    residuals: dict[str, float]

    def __post_init__(self) -> None:
        for group in ("results", "residuals"):
            values = {name: float(value) for name, value in getattr(self, group).items()}
            if broken := [name for name, value in values.items() if not math.isfinite(value)]:
                raise SolveError(
                    f"No finite value for {', '.join(broken)} at these parameters. "
                    "Try values nearer the defaults."
                )
            object.__setattr__(self, group, values)

    def __repr__(self) -> str:
        width = max(map(len, [*self.results, *self.residuals]))
        lines = [f"{name:<{width}}  {value:>12.6g}" for name, value in self.results.items()]
        if self.residuals:
            lines += ["", "Residuals"]
            lines += [f"{name:<{width}}  {value:>12.1e}" for name, value in self.residuals.items()]
        return "\n".join(["Results", *lines])

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{html.escape(name)}</th><td>{value:.6g}</td></tr>"
            for name, value in self.results.items()
        )
        return f'<table class="dataframe mathjax_ignore">{rows}</table>'
