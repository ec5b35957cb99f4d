"""Estimating the production function on a panel, and reporting the result."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import block_diag
from scipy.special import chdtrc

from scalebook._names import unknown_name
from scalebook.errors import DataError, SolveError
from scalebook.measures._panel import Mask, as_panel, require_columns
from scalebook.papers.firm_panel._model.cautions import misfits, weaknesses
from scalebook.papers.firm_panel._model.columns import Plan, completed
from scalebook.papers.firm_panel._model.dynamic_panel import fit_dynamic_panel, productivity
from scalebook.papers.firm_panel._model.gmm import Fit, fit
from scalebook.papers.firm_panel._model.sample import (
    Pairing,
    Sample,
    log_variables,
)
from scalebook.papers.firm_panel._model.slips import slips
from scalebook.papers.firm_panel._model.synthetic import is_synthetic
from scalebook.papers.firm_panel._model.technology import Variables, technology_of
from scalebook.papers.firm_panel._parameters import (
    PROCESS,
    SYMBOLS,
    Parameters,
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Estimate:
    """Estimates by name, their clustered covariance, Hansen's J test, and the sample behind them.

    `values` includes parameters that the specification fixes; `standard_errors` does not. Each of
    the `rows` is the later year of one of the `observations`, or is counted in `dropped` under its
    reason. `cautions` are reasons to doubt the result. Without the paper's IT columns there is
    no J test and no IT share, and those fields are NaN.
    """

    values: pd.Series
    standard_errors: pd.Series
    covariance: pd.DataFrame
    shock_variances: tuple[float, ...]
    j_statistic: float
    j_degrees_of_freedom: int
    j_p_value: float
    mean_it_share: float
    returns_to_scale: float
    observations: int
    rows: int
    dropped: dict[str, int]
    clusters: int
    clustered_by: str
    synthetic: bool
    cautions: tuple[str, ...]
    _plan: Plan = field(repr=False)
    _fit: Fit = field(repr=False)

    def firm_states(self, panel: pd.DataFrame) -> pd.DataFrame:
        """Each row's `productivity` θ, `it_productivity` φ, `it_share` and `returns_to_scale`.

        A row with a missing or non-positive value gets NaN. Cobb-Douglas has no φ, and without
        IT columns no IT share.
        """
        logs, x = log_variables(completed(panel), self._plan)[0], self._fit.x
        if self._plan.inputs:
            columns = {"productivity": productivity(x, logs), "returns_to_scale": x.sum()}
        else:
            technology, variables = technology_of(self._plan.parameters), Variables(*logs)
            states = technology.states(x, variables)
            it_share, cost_elasticity = technology.scale(x, variables)
            columns = dict(zip(("productivity", "it_productivity"), states, strict=False))
            columns |= {"it_share": it_share, "returns_to_scale": 1 / cost_elasticity}
        table = pd.DataFrame(columns, index=panel.index)
        table[np.isnan(logs).any(axis=0)] = np.nan
        return table

    def __repr__(self) -> str:
        table = pd.DataFrame({"estimate": self.values}).assign(standard_error=self.standard_errors)
        return "\n".join(
            [
                f"{self.observations:,} pairs of years{' of synthetic data' * self.synthetic}, "
                f"in {self.clusters:,} clusters by {self.clustered_by}",
                table.to_string(float_format="{:.4f}".format, na_rep="fixed"),
                f"J = {self.j_statistic:.2f} on {self.j_degrees_of_freedom} degrees of freedom, "
                f"p = {self.j_p_value:.3f}"
                if not self._plan.inputs
                else "A Cobb-Douglas with as many moments as parameters, and so no J test",
                *(f"Dropped, {why}: {count:,}" for why, count in self.dropped.items()),
                *self.cautions,
            ]
        )


def estimate_quietly(panel: pd.DataFrame, p: Parameters, *, check: bool = False) -> Estimate:
    """With `check`, any slip in the columns leads the cautions, or follows an error."""
    panel = as_panel(panel)
    pairing = Pairing(panel, p)
    chosen = None if p.industry is None else in_industry(*industries_of(panel), p.industry)
    slipped = slips(panel, pairing.timeline) if check else []
    try:
        found = estimate_on(pairing.sample(chosen), pairing.plan, is_synthetic(panel))
    except (DataError, SolveError) as error:
        raise type(error)(" ".join([str(error), *slipped])) from None
    return replace(found, cautions=(*slipped, *found.cautions))


def flat(result: Estimate) -> dict[str, Any]:
    """The numbers of an estimate, each value followed by its standard error."""
    numbers = {}
    for name, value in result.values.items():
        numbers[name] = value
        if name in result.standard_errors:
            numbers[f"{name}_se"] = result.standard_errors[name]
    others = (
        "mean_it_share", "returns_to_scale", "j_statistic", "j_degrees_of_freedom", "j_p_value",
        "observations", "clusters", "rows", "synthetic",
    )  # fmt: skip
    return numbers | {name: x for name in others if not np.isnan(x := getattr(result, name))}


def industries_of(panel: pd.DataFrame) -> tuple[np.ndarray, list[str]]:
    require_columns(panel, ["industry"])
    codes, labels = pd.factorize(panel["industry"], sort=True)
    # A column of whole numbers turns into floats when one of them is missing.
    names = [str(x).removesuffix(".0") if isinstance(x, float) else str(x) for x in labels]
    if not names:
        raise DataError("The column 'industry' is empty.")
    return codes, names


def industries_named(text: str, names: list[str]) -> list[str]:
    """The industries in "a, b" or "[a, b]". A name may hold commas, so the longest one wins."""
    if text in names:
        return [text]

    def parts(text: str) -> tuple[str, ...]:
        return tuple(part.strip(" '\"") for part in text.split(","))

    known, found, rest = {parts(name): name for name in names}, [], parts(text.strip("[]"))
    # The reader makes 10 of a code saved as 10.0, and either spelling finds it.
    for name in filter(str.isdigit, names):
        for zeros in (".0", ".00"):
            known.setdefault((name + zeros,), name)
    while rest:
        length = next((n for n in range(len(rest), 0, -1) if rest[:n] in known), 0)
        if not length:
            raise DataError(unknown_name("industry", rest[0], names))
        found.append(known[rest[:length]])
        rest = rest[length:]
    return found


def in_industry(codes: np.ndarray, names: list[str], text: str) -> Mask:
    return np.isin(codes, [names.index(name) for name in industries_named(text, names)])


def kept_rows(panel: pd.DataFrame, p: Parameters) -> pd.DataFrame:
    return panel if p.industry is None else panel[in_industry(*industries_of(panel), p.industry)]


def estimate_on(sample: Sample, plan: Plan, synthetic: bool) -> Estimate:
    return (_in_any_inputs if plan.inputs else _as_in_the_paper)(sample, plan, synthetic)


def _in_any_inputs(sample: Sample, plan: Plan, synthetic: bool) -> Estimate:
    found, doubts = fit_dynamic_panel(sample, plan.columns)
    inputs = len(plan.inputs)
    names = [f"{name}_output_elasticity" for name in plan.inputs]
    names += ["returns_to_scale", PROCESS[0][0], *PROCESS[0][2:]]
    slopes = block_diag(np.vstack([np.eye(inputs), np.ones(inputs)]), np.eye(found.process.size))
    values = dict(zip(names, slopes @ np.r_[found.x, found.process[0]], strict=True))
    covariance = pd.DataFrame(slopes @ found.covariance @ slopes.T, names, names)
    errors = pd.Series(np.sqrt(np.diag(covariance)), names)
    doubts += [*weaknesses(sample, values, errors, [], 0), *misfits(values, np.nan)]
    return Estimate(
        values=pd.Series(values),
        standard_errors=errors,
        covariance=covariance,
        j_statistic=np.nan,
        j_degrees_of_freedom=0,
        j_p_value=np.nan,
        mean_it_share=np.nan,
        returns_to_scale=float(values["returns_to_scale"]),
        cautions=(*sample.cautions, *doubts),
        **_shared_fields(sample, plan, found, synthetic),
    )


def _as_in_the_paper(sample: Sample, plan: Plan, synthetic: bool) -> Estimate:
    technology = technology_of(plan.parameters)
    found = fit(technology, sample)
    reported, slopes = technology.reported(found.x)
    states = len(found.process)
    names = [*technology.names]
    names += [name for row in PROCESS[:states] for name in (*row[:states], *row[2:])]
    slopes = block_diag(slopes, np.eye(found.process.size))
    covariance = pd.DataFrame(slopes @ found.covariance @ slopes.T, names, names)
    values = technology.fixed | dict(zip(names, [*reported, *found.process.flat], strict=True))
    order = [name for name in (*SYMBOLS, "it_weight") if name in values]
    free = [name for name in order if name in names]
    errors = pd.Series(np.sqrt(np.diag(covariance)), names)[free]

    it_share, cost_elasticity = technology.scale(found.x, sample.later_year)
    bounded = [name for name, at in zip(technology.names, found.at_bound, strict=True) if at]
    degrees = found.moments - len(names)
    p_value = float(chdtrc(degrees, found.j_statistic)) if degrees else 1.0
    scale = {
        "mean_it_share": float(it_share.mean()),
        "returns_to_scale": float(1 / cost_elasticity.mean()),
    }
    doubts = weaknesses(sample, values, errors, bounded, degrees)
    return Estimate(
        values=pd.Series(values)[order],
        standard_errors=errors,
        covariance=covariance.loc[free, free],
        j_statistic=found.j_statistic,
        j_degrees_of_freedom=degrees,
        j_p_value=p_value,
        mean_it_share=scale["mean_it_share"],
        returns_to_scale=scale["returns_to_scale"],
        cautions=(*sample.cautions, *doubts, *misfits(values | scale, p_value)),
        **_shared_fields(sample, plan, found, synthetic),
    )


def _shared_fields(sample: Sample, plan: Plan, found: Fit, synthetic: bool) -> dict[str, Any]:
    counts = {
        name: getattr(sample, name) for name in ("rows", "dropped", "clusters", "clustered_by")
    }
    return counts | {
        "shock_variances": tuple(map(float, found.shock_variances)),
        "observations": len(sample.trend),
        "synthetic": synthetic,
        "_plan": plan,
        "_fit": found,
    }
