"""The headline result: the production function and the facts of one panel."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from scalebook._warnings import warn
from scalebook.core import BaseSolution, Curve, keeps_warnings
from scalebook.errors import DataError
from scalebook.measures._panel import Timeline, require_columns
from scalebook.papers.firm_panel._data.panel import read_panel
from scalebook.papers.firm_panel._model.cautions import OUT_OF_RANGE
from scalebook.papers.firm_panel._model.columns import (
    choices_made,
    completed,
    lacking,
    plan_for,
)
from scalebook.papers.firm_panel._model.description import described
from scalebook.papers.firm_panel._model.estimate import (
    Estimate,
    estimate_quietly,
    flat,
    kept_rows,
)
from scalebook.papers.firm_panel._model.results import RESULTS
from scalebook.papers.firm_panel._model.sample import AFTER_GAP, AFTER_UNUSABLE, FIRST_YEAR
from scalebook.papers.firm_panel._model.slips import slips
from scalebook.papers.firm_panel._model.synthetic import is_synthetic, synthetic_panel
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
    """The panel and the estimate, which is None if the panel's columns allow only its facts.

    The result `synthetic` is 1 for synthetic data and else 0.
    """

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
    estimate: Estimate | None
    _notes: tuple[str, ...] = ()

    def notes(self) -> list[str]:
        """What was made of a file's columns, and what further ones would unlock."""
        return list(self._notes)

    def curves(self) -> list[Curve]:
        """The median IT share and returns to scale in each tenth of firms, at the estimates."""
        if self.estimate is None or self.estimate._plan.inputs:
            return []
        states = self.estimate.firm_states(self.panel).dropna()
        rank = self.panel[self.estimate._plan.columns[0]].loc[states.index].rank(pct=True)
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
    """Estimate on a synthetic panel, or give all that the columns of the file `data` allow."""
    p = Parameters() if parameters is None else parameters
    if p.data is None:
        panel = synthetic_panel(p)
        return _solution(p, panel, estimate_quietly(panel, p), {}, [])
    from scalebook.readers import parse_renames

    given = read_panel(
        p.data, rename=parse_renames(p.data_columns), decimal=p.data_decimal,
        sheet=p.data_sheet, encoding=p.data_encoding, logs=p.data_logs,
    )  # fmt: skip
    try:
        timeline = Timeline(given)
        for slip in slips(given, timeline):
            warn(slip)
        panel = completed(given)
        numbered = panel.assign(firm=timeline.firm)  # names are slow to match again and again
        rows = kept_rows(numbered, p)
        found = _estimate_if_possible(numbered, p)
    except DataError as error:
        raise DataError(f"{p.data}: {error}") from None
    try:
        facts, left_out = described(rows)
    except DataError as error:
        if found is None:
            raise DataError(f"{p.data}: {error}") from None
        facts, left_out = {}, [f"There are no facts of size or concentration. {error}"]
    facts |= {"rows": len(rows), "synthetic": is_synthetic(panel)}
    notes = [*left_out, *choices_made(given, p, found._plan if found else None)]
    return _solution(p, panel, found, facts, notes)


def _estimate_if_possible(panel: pd.DataFrame, p: Parameters) -> Estimate | None:
    """Where the paper's estimator fails, that is an error. Other panels still get their facts."""
    if p.output_measure != "output":
        require_columns(panel, [p.output_measure])
    if lacking(panel, ("capital", "labor")):
        return None
    is_papers = not plan_for(panel, p).inputs
    try:
        return estimate_quietly(panel, p)
    except DataError as error:
        if is_papers:
            raise
        warn(f"There is no estimate. {error}")
        return None


def _solution(
    p: Parameters,
    panel: pd.DataFrame,
    found: Estimate | None,
    facts: dict[str, float],
    notes: list[str],
) -> Solution:
    results, residuals = {}, {}
    if found is not None:
        for caution in found.cautions:
            if not caution.startswith(OUT_OF_RANGE):  # the solution checks the same ranges
                warn(caution)
        residuals = found._fit.residuals
        results = flat(found) | {
            name: sum(count for why, count in found.dropped.items() if words in why)
            for name, words in _DROPPED.items()
        }
    return Solution(
        parameters=p, results=results | facts, residuals=residuals, panel=panel, estimate=found,
        _notes=tuple(notes),
    )  # fmt: skip
