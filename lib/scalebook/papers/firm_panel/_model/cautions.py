"""Reasons to doubt an estimate."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from scalebook.papers.firm_panel._model.results import RESULTS
from scalebook.papers.firm_panel._model.sample import ENOUGH_CLUSTERS, Sample

_HEADLINE = ("nonhomotheticity", "it_substitution", "base_cost_elasticity", "returns_to_scale")
_WIDE_ERROR = 0.5
# On synthetic panels smaller than this, estimates often miss by three standard errors or more.
_FEW_PAIRS = 5000
_J_TEST_LEVEL = 0.01
OUT_OF_RANGE = "Some estimates are outside their economic range"


def misfits(values: dict[str, float], j_p_value: float) -> Iterator[str]:
    """Signs that the production function does not describe these data."""
    if j_p_value < _J_TEST_LEVEL:
        yield (
            f"The J test rejects the model at the {_J_TEST_LEVEL:.0%} level, so the estimates may "
            "be biased. Check the columns' units, the instrument and the specification."
        )
    if odd := [
        f"{name} is {values[name]:.3g}, "
        + (f"below {result.low}" if values[name] < result.low else f"above {result.high}")
        for name, result in RESULTS.items()
        if name in values and not result.low <= values[name] <= result.high
    ]:
        yield f"{OUT_OF_RANGE}: {'; '.join(odd)}."


def weaknesses(
    sample: Sample, values: dict[str, float], errors: pd.Series, bounded: list[str], degrees: int
) -> list[str]:
    """Signs that the data say too little. `bounded` names the estimates on an edge."""
    cautions = [
        f"{name} stopped at {values[name]:.3g}, the edge of its search, so the standard errors "
        "and the J test are unreliable."
        for name in bounded
    ]
    if wide := [name for name in _HEADLINE if errors.get(name, 0) > _WIDE_ERROR]:
        cautions.append(
            f"The data say little about {' and '.join(wide)}: a standard error is above "
            f"{_WIDE_ERROR}."
        )
    is_papers = "returns_to_scale" not in errors
    if is_papers and not degrees:
        cautions.append(
            "The prices add no instrument, so there is no J test, and other values may fit as well."
        )
    if is_papers and len(sample.trend) < _FEW_PAIRS:
        cautions.append(
            f"With only {len(sample.trend):,} pairs of years, the estimates may be biased by "
            "several standard errors."
        )
    if sample.clusters < ENOUGH_CLUSTERS:
        cautions.append(f"With only {sample.clusters} clusters, the standard errors are too small.")
    if "it_substitution" not in errors:
        return cautions
    price, year = sample.later_year.price, sample.trend.astype(np.intp)
    one_price = np.zeros(year.max() + 1)
    one_price[year] = price
    if abs(price - one_price[year]).max() < 1e-9:
        cautions.append(
            "All firms face the same software_price over wage in each year, so it_substitution "
            "rests on a few yearly changes."
        )
    return cautions
