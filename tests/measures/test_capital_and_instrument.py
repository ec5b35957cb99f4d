import numpy as np
import pandas as pd
import pytest

from scalebook import DataError, InputError, ModelWarning
from scalebook.measures import perpetual_inventory, shift_share


@pytest.fixture
def investors():
    rows = [
        ("a", 2003, "x", 20, 2), ("b", 2000, "x", 0, 1), ("a", 2000, "x", 100, 1),
        ("b", 2001, "x", 40, 1), ("a", 2001, "x", 10, 1), ("late", 2001, "x", 7, 1),
        ("c", 2000, "y", 5, 1),
    ]  # fmt: skip
    return pd.DataFrame(rows, list("ABCDEFG"), ["firm", "year", "industry", "investment", "price"])


def test_stocks_depreciate_through_gaps(investors):
    stock = perpetual_inventory(investors, depreciation=0.5, deflator="price")
    assert stock.to_dict() == {"A": 25, "B": 0, "C": 100, "D": 40, "E": 60, "F": 7, "G": 5}
    by_column = perpetual_inventory(investors.assign(d=0.5), depreciation="d", deflator="price")
    assert by_column.equals(stock)


def test_steady_investment_keeps_its_steady_stock():
    panel = pd.DataFrame({"firm": 1, "year": range(2000, 2030), "investment": 3.0, "book": 20.0})
    assert list(perpetual_inventory(panel, depreciation=0.15, initial="book")) == pytest.approx(
        [20] * 30
    )


def test_an_opening_stock_is_shared_by_mean_investment(investors):
    stock = perpetual_inventory(
        investors, depreciation=0.5, deflator="price", capital_to_investment={"x": 3, "y": 10}
    )
    assert list(stock[["C", "B", "G", "F", "E"]]) == pytest.approx([200, 100, 50, 7, 110])


def test_missing_investment_counts_as_zero_and_is_reported(investors):
    investors.loc["E", "investment"] = np.nan
    with pytest.warns(ModelWarning, match="counts as zero: 1"):
        assert perpetual_inventory(investors, depreciation=0.5)["E"] == 50


def test_bad_rates_and_prices_are_refused(investors):
    with pytest.raises(InputError, match="rate from 0 to 1, not 15"):
        perpetual_inventory(investors, depreciation=15)
    with pytest.raises(DataError, match="Row A, column 'price'"):
        perpetual_inventory(investors.assign(price=0), depreciation=0.1, deflator="price")
    with pytest.raises(DataError, match="'y' has no entry"):
        perpetual_inventory(investors, depreciation=0.1, capital_to_investment={"x": 3})


@pytest.mark.parametrize("leave_out", [False, True])
def test_shift_share_equals_its_definition(ragged, leave_out):
    panel = ragged(0, firms=200)
    ours = shift_share(panel, base_year=2001, leave_out=leave_out)
    for (region, year), rows in panel.groupby(["region", "year"]):
        base = panel[(panel["region"] == region) & (panel["year"] == 2001)]
        shares = base.groupby("industry")["wage_bill"].sum() / base["wage_bill"].sum()
        nation = panel[panel["region"] != region] if leave_out else panel
        jobs = nation.pivot_table("labor", "industry", "year", "sum")
        expected = (shares * np.log(jobs[year] / jobs[2001])).sum()
        assert list(ours[rows.index]) == pytest.approx([expected] * len(rows), abs=1e-12)


def test_a_region_absent_from_the_base_year_has_no_instrument(ragged):
    panel = ragged(0)
    panel = panel[(panel["region"] != 3) | (panel["year"] > 2000)]
    with pytest.warns(ModelWarning, match="Rows without an instrument"):
        assert shift_share(panel).isna().equals(panel["region"] == 3)
    with pytest.raises(DataError, match="base year 1990"):
        shift_share(panel, base_year=1990)
