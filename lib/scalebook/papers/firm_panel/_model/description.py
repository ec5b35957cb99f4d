"""The results that need no estimate: concentration, size, turnover and the labor share."""

import numpy as np
import pandas as pd

from scalebook import measures
from scalebook._warnings import collected, quiet
from scalebook.measures._panel import usable_rows
from scalebook.papers.firm_panel._model.columns import income_column, size_column


def described(panel: pd.DataFrame) -> tuple[dict[str, float], list[str]]:
    """The last year's facts of a `completed` panel, their changes, and notes on rows left out."""
    size = size_column(panel)
    industry = "industry" if "industry" in panel and panel["industry"].notna().any() else None
    notes = []
    with quiet(), collected() as messages:
        years = measures.size_and_turnover(panel, size)
        tops = measures.concentration(panel, size, industry=industry, fractions=[0.01], counts=[4])
        change = measures.concentration_change(
            panel, size, industry=industry, fractions=[0.01], counts=[4]
        )
        facts = years.iloc[-1].drop(["entry_rate", "exit_rate"]).rename({"firms": "firm_count"})
        facts = (
            facts.to_dict()
            | years[["entry_rate", "exit_rate"]].mean().add_prefix("mean_").to_dict()
        )
        last = tops.xs(change.index[-1], level="year")
        for name in change:
            facts[f"{name}_share"] = np.average(last[name], weights=last["total"])
            facts[f"{name}_share_change"] = change[name].iloc[-1]
        income = income_column(panel)
        if "wage_bill" in panel and ((panel["wage_bill"] >= 0) & (panel[income] > 0)).any():
            rows = usable_rows(panel, positive=[income], not_negative=["wage_bill"])
            totals = rows.groupby("year")[["wage_bill", income]].sum()
            first, final = (totals["wage_bill"] / totals[income]).iloc[[0, -1]]
            facts |= {"labor_share": final, "labor_share_change": final - first}
            if (span := totals.index[[0, -1]].tolist()) != years.index[[0, -1]].tolist():
                notes += [
                    f"The labor share is that of {span[1]}, and its change is from {span[0]}."
                ]
    notes += [f"For the facts: o{text[1:]}" for text in messages if text.startswith("Of ")]
    return {name: value for name, value in facts.items() if not np.isnan(value)}, notes
