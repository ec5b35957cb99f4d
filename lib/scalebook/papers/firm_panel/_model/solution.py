"""The headline result: the production function, estimated on one panel."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from scalebook._warnings import warn
from scalebook.core import BaseSolution, Curve, keeps_warnings
from scalebook.errors import DataError
from scalebook.papers.firm_panel._data.panel import read_panel
from scalebook.papers.firm_panel._model.cautions import OUT_OF_RANGE
from scalebook.papers.firm_panel._model.estimate import Estimate, estimate_quietly, flat
from scalebook.papers.firm_panel._model.results import RESULTS
from scalebook.papers.firm_panel._model.sample import AFTER_GAP, AFTER_UNUSABLE, FIRST_YEAR
from scalebook.papers.firm_panel._model.synthetic import synthetic_panel
from scalebook.papers.firm_panel._parameters import Parameters

_DROPPED = {
    "rows_first_year": FIRST_YEAR,
    "rows_after_gap": AFTER_GAP,
    "rows_missing_value": "missing ",
    "rows_not_positive": " not positive",
    "rows_after_unusable": AFTER_UNUSABLE,
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Solution(BaseSolution):
    """The panel and the estimate. The result `synthetic` is 1 for synthetic data and else 0."""

    # In standard errors of the moments, so an error at the limit is lost in the sampling error.
    RESIDUAL_LIMITS: ClassVar = {"*": 1e-2}
    RESULTS: ClassVar = RESULTS
    HEADLINE: ClassVar = (
        "nonhomotheticity",
        "it_substitution",
        "base_cost_elasticity",
        "returns_to_scale",
        "mean_it_share",
        "j_p_value",
        "observations",
    )

    parameters: Parameters
    panel: pd.DataFrame
    estimate: Estimate

    def curves(self) -> list[Curve]:
        """The median IT share and returns to scale in each tenth of firms, at the estimates."""
        states = self.estimate.firm_states(self.panel).dropna()
        rank = self.panel[self.parameters.output_measure].loc[states.index].rank(pct=True)
        medians = states.groupby(np.ceil(10 * rank).to_numpy()).median()
        source = "Synthetic firms" if self.estimate.synthetic else "Your firms"
        return [
            Curve(
                title,
                "Decile of output (the baseline is synthetic)",
                label,
                medians.index.to_numpy(),
                {source: values},
            )
            for title, label, values in (
                ("IT use by size", "IT share of costs (%)", 100 * medians["it_share"].to_numpy()),
                (
                    "Returns to scale by size",
                    "Returns to scale",
                    medians["returns_to_scale"].to_numpy(),
                ),
            )
        ]


@keeps_warnings
def solve(parameters: Parameters | None = None) -> Solution:
    """Estimate on the file that `data` names, or else on a synthetic panel."""
    p = Parameters() if parameters is None else parameters
    if p.data is None:
        panel = synthetic_panel(p)
        found = estimate_quietly(panel, p)
    else:
        from scalebook.readers import parse_renames

        panel = read_panel(
            p.data, rename=parse_renames(p.data_columns), decimal=p.data_decimal,
            sheet=p.data_sheet, encoding=p.data_encoding,
        )  # fmt: skip
        try:
            if p.output_measure not in panel:
                raise DataError(
                    f"There is no column {p.output_measure!r}. Name it in data_columns, or set "
                    "output_measure to a column that the file has."
                )
            found = estimate_quietly(panel, p)
        except DataError as error:
            raise DataError(f"{p.data}: {error}") from None
    for caution in found.cautions:
        if not caution.startswith(OUT_OF_RANGE):  # the solution checks the same ranges
            warn(caution)
    results = flat(found) | {
        name: sum(count for why, count in found.dropped.items() if words in why)
        for name, words in _DROPPED.items()
    }
    return Solution(
        parameters=p, results=results, residuals=found._fit.residuals, panel=panel, estimate=found
    )
