import itertools

import numpy as np
import pandas as pd
import pytest

from scalebook import InputError
from scalebook.measures import labor_share_decomposition


def slow_parts(panel, quantiles):
    """Appendix C with loops. Each firm is cut into as many copies as there are quantiles."""

    def firms(year, industry):
        rows = panel[(panel["year"] == year) & (panel["industry"] == industry)].set_index("firm")
        added = rows["value_added"]
        return pd.DataFrame({"weight": added / added.sum(), "share": rows["wage_bill"] / added})

    def bins(rows):
        ranked = rows.sort_values("share")
        weight, pay = (
            np.repeat(x.to_numpy() / quantiles, quantiles).reshape(quantiles, -1).sum(axis=1)
            for x in (ranked["weight"], ranked["weight"] * ranked["share"])
        )
        return pd.DataFrame({"weight": weight, "share": pay / weight})

    def split(old, new):
        mean, change = (old + new) / 2, new - old
        return (mean["weight"] * change["share"]).sum(), (mean["share"] * change["weight"]).sum()

    added = panel.pivot_table("value_added", "industry", "year", "sum")
    weights, total = added / added.sum(), np.zeros(5)
    for years in itertools.pairwise(added.columns):
        for industry, weight in weights[list(years)].dropna().mean(axis=1).items():
            old, new = (firms(year, industry) for year in years)
            entry = new.drop(old.index, errors="ignore").prod(axis=1).sum()
            exit_ = old.drop(new.index, errors="ignore").prod(axis=1).sum()
            total += weight * np.r_[split(bins(old), bins(new)), split(old, new), entry - exit_]
    return total


@pytest.mark.parametrize("industry", ["industry", None])
@pytest.mark.parametrize("seed", range(10))
def test_the_parts_add_up_exactly(ragged, seed, industry):
    panel = ragged(seed)
    parts = labor_share_decomposition(panel, industry=industry, quantiles=1 + 11 * seed)
    totals = panel.groupby("year")[["wage_bill", "value_added"]].sum()
    share = totals["wage_bill"] / totals["value_added"]
    assert list(parts["change"]) == pytest.approx(list(share - share.iloc[0]), abs=1e-14)
    for gap in (
        "change - within_industries - across_industries",
        "within_industries - within_quantiles - across_quantiles",
        "within_industries - within_firms - across_firms - net_entry",
    ):
        assert parts.eval(gap).abs().max(skipna=False) < 1e-14


@pytest.mark.parametrize("quantiles", [5, 100])
def test_each_part_equals_the_slow_version(ragged, quantiles):
    panel = ragged(1)
    ours = labor_share_decomposition(panel, quantiles=quantiles).iloc[-1, 4:]
    assert list(ours) == pytest.approx(slow_parts(panel, quantiles), abs=1e-13)


def test_firms_that_trade_places_leave_the_quantiles_unchanged():
    rows = [(1, 2000, 8, 10), (2, 2000, 15, 30), (1, 2001, 15, 30), (2, 2001, 8, 10)]
    panel = pd.DataFrame(rows, columns=["firm", "year", "wage_bill", "value_added"])
    parts = labor_share_decomposition(panel, industry=None).loc[2001]
    assert list(parts[["change", "within_quantiles", "across_quantiles"]]) == [0, 0, 0]


def test_growth_of_the_low_share_firm_is_all_reallocation():
    rows = [(1, 2000, 8, 10), (2, 2000, 4, 10), (1, 2001, 8, 10), (2, 2001, 12, 30)]
    panel = pd.DataFrame(rows, columns=["firm", "year", "wage_bill", "value_added"])
    parts = labor_share_decomposition(panel, industry=None).loc[2001]
    assert list(parts[["change", "across_quantiles", "across_firms"]]) == pytest.approx([-0.1] * 3)


def test_the_order_of_tied_rows_does_not_matter(ragged):
    panel = ragged(2).assign(value_added=lambda p: np.ceil(p["value_added"]))
    panel["wage_bill"] = panel["value_added"] * np.where(panel["firm"] % 3, 0.5, 0.75)
    forward, backward = map(labor_share_decomposition, (panel, panel.iloc[::-1]))
    pd.testing.assert_frame_equal(forward, backward, atol=1e-14)


def test_quantiles_must_be_a_count(ragged):
    with pytest.raises(InputError, match="quantiles must be a whole number"):
        labor_share_decomposition(ragged(0), quantiles=0.1)
