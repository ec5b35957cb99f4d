"""The estimator on a panel in memory: pooled, by industry, or over many synthetic panels."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from scalebook._names import unknown_name
from scalebook._warnings import warn
from scalebook.errors import DataError, InputError, ParameterError, SolveError
from scalebook.measures._panel import as_panel
from scalebook.papers.firm_panel._model.estimate import (
    Estimate,
    estimate_on,
    estimate_quietly,
    flat,
    in_industry,
    industries_named,
    industries_of,
)
from scalebook.papers.firm_panel._model.sample import Pairing
from scalebook.papers.firm_panel._model.slips import slips
from scalebook.papers.firm_panel._model.synthetic import is_synthetic, synthetic_panel
from scalebook.papers.firm_panel._parameters import ESTIMATOR_OPTIONS, Parameters

_MOST_PANELS = 100_000  # the rows of each take some 4 kB


def estimate(panel: pd.DataFrame, parameters: Parameters | None = None, **options: Any) -> Estimate:
    """Estimate by nonlinear system GMM. Each caution is also issued as a `ModelWarning`.

    The panel has the columns that `read_panel` returns. Without the IT stocks or their prices, the
    estimate is a Cobb-Douglas. `options` override the estimator's fields of `parameters`:
    specification, formula, output_measure, wage_instrument, cluster, industry.
    """
    result = estimate_quietly(panel, with_options(parameters, options), check=True)
    for caution in result.cautions:
        warn(caution)
    return result


def estimate_by_industry(
    panel: pd.DataFrame, parameters: Parameters | None = None, **options: Any
) -> pd.DataFrame:
    """A row for each industry: estimates, standard errors (`_se`), the J test and a `note`.

    An industry that cannot be estimated keeps its row, with NaN and the cause in its note. Rows of
    the panel with no industry are counted in a `ModelWarning`.
    """
    p = with_options(parameters, options)
    panel = as_panel(panel)
    pairing, synthetic = Pairing(panel, p), is_synthetic(panel)
    codes, names = industries_of(panel)
    if unknown := np.count_nonzero(codes < 0):
        warn(f"Rows with no industry: {unknown:,}.")
    for slip in slips(panel, pairing.timeline):
        warn(slip)
    rows = {}
    for name in names if p.industry is None else industries_named(p.industry, names):
        chosen = in_industry(codes, names, name)
        try:
            result = estimate_on(pairing.sample(chosen), pairing.plan, synthetic)
        except (DataError, SolveError) as error:
            rows[name] = {"rows": np.count_nonzero(chosen), "note": str(error)}
        else:
            rows[name] = flat(result) | {"note": " ".join(result.cautions)}
    table = pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="industry"))
    return table[[*table.columns.drop("note"), "note"]]


def with_options(parameters: Parameters | None, options: dict[str, Any]) -> Parameters:
    for name in options.keys() - set(ESTIMATOR_OPTIONS):
        raise ParameterError(unknown_name("option of the estimator", name, ESTIMATOR_OPTIONS))
    return (Parameters() if parameters is None else parameters).replace(**options)


def monte_carlo(
    parameters: Parameters | None = None,
    panels: int = 70,
    variants: Mapping[str, Mapping[str, Any]] | None = None,
) -> pd.DataFrame:
    """Estimates on `panels` synthetic panels, whose seeds count up from that of `parameters`.

    `variants` maps a name to options of `estimate`, and each is run on the same panels. The index
    is (variant, seed); the columns are those of `estimate_by_industry`.
    """
    p = Parameters() if parameters is None else parameters
    if p.data is not None:
        raise InputError("monte_carlo draws synthetic panels, so data must be none.")
    if not (1 <= panels <= _MOST_PANELS and float(panels).is_integer()):
        raise InputError(f"panels must be a whole number from 1 to {_MOST_PANELS:,}, not {panels}.")
    named = variants or {"baseline": {}}
    estimators = {name: with_options(p, dict(options)) for name, options in named.items()}
    seeds, rows = range(p.seed, p.seed + int(panels)), {}
    for seed in seeds:
        panel = synthetic_panel(p.replace(seed=seed))
        for name, options in estimators.items():
            result = estimate_quietly(panel, options)
            rows[name, seed] = flat(result) | {"note": " ".join(result.cautions)}
    index = pd.MultiIndex.from_product([list(named), seeds], names=["variant", "seed"])
    return pd.DataFrame([rows[key] for key in index], index=index)
