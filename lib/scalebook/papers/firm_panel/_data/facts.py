"""What the paper's descriptive exhibits can use in a given panel."""

import numpy as np
import pandas as pd

from scalebook.measures._panel import as_panel, numbers, require_columns
from scalebook.papers.firm_panel._model.synthetic import is_synthetic


def industry_column(panel: pd.DataFrame) -> str | None:
    return "industry" if "industry" in as_panel(panel) else None


def fixed_effects(panel: pd.DataFrame) -> list[tuple[str, ...]]:
    return [("industry", "year") if industry_column(panel) else ("year",)]


def with_cohort_and_age(panel: pd.DataFrame) -> tuple[pd.DataFrame, list[tuple[str, ...]]]:
    """The panel and the fixed effects of the paper's equation 1, as far as its columns allow.

    Age, cohort and year are collinear, but the slopes do not depend on how that is resolved.
    """
    panel = as_panel(panel)
    if "founded" not in panel:
        return panel, fixed_effects(panel)
    require_columns(panel, ["year"])
    aged = panel.assign(age=numbers(panel, "year") - numbers(panel, "founded"))
    return aged, [*fixed_effects(panel), ("founded",), ("age",)]


def ratio(panel: pd.DataFrame, above: str, *below: str) -> pd.Series:
    """One column over the sum of others; NaN where that sum is not positive."""
    require_columns(panel, [above, *below])
    total = np.sum([numbers(panel, name) for name in below], axis=0)
    return pd.Series(numbers(panel, above) / np.where(total > 0, total, np.nan), panel.index)


def log_ratio(panel: pd.DataFrame, above: str, *below: str) -> pd.Series:
    values = ratio(panel, above, *below)
    return np.log(values.where(values > 0))


def label(panel: pd.DataFrame) -> str | None:
    """What an exhibit of this panel must say about its source."""
    return "Synthetic data" if is_synthetic(panel) else None
