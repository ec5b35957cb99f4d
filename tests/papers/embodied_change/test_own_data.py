"""A reader's data file, and the messages for what may be wrong with it."""

import numpy as np
import pandas as pd
import pytest

from scalebook import DataError, ModelWarning, ParameterError
from scalebook.papers import embodied_change as ec


@pytest.fixture
def fit(tmp_path):
    def fit(table, **changes):
        table.to_csv(tmp_path / "mine.csv")
        return ec.solve(ec.Parameters(data=str(tmp_path / "mine.csv"), **changes)).results

    return fit


def test_order_and_unused_cells_do_not_matter(fit, table):
    table.loc[1952, "gdp":] = np.nan
    table.loc[2001, "gdp"] = -1
    mine = table.drop(columns=["hours", "investment_price_change"]).iloc[::-1, ::-1]
    assert fit(mine.assign(note="text")) == pytest.approx(ec.solve().results, abs=1e-4)


def test_other_headers_and_decimal_commas(tmp_path, table):
    table.rename(columns={"gdp": "Real output"}).to_csv(tmp_path / "a.csv", sep=";", decimal=",")
    p = ec.Parameters(data=str(tmp_path / "a.csv"), data_columns=["Real output=gdp"])
    assert ec.solve(p).results == pytest.approx(ec.solve().results, abs=1e-4)


def test_the_sheet_and_the_encoding_can_be_named(tmp_path, table):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as writer:
        table[:5].to_excel(writer, sheet_name="Draft")
        table.to_excel(writer, sheet_name="2024")
    table.rename(columns={"gdp": "Выпуск"}).to_csv(tmp_path / "a.csv", encoding="cp1251")
    by_sheet = ec.Parameters(data=tmp_path / "a.xlsx", data_sheet=2024)
    by_encoding = ec.Parameters(
        data=tmp_path / "a.csv", data_encoding="cp1251", data_columns=["Выпуск=gdp"]
    )
    for p in (by_sheet, by_encoding):
        assert ec.solve(p).results == pytest.approx(ec.solve().results, abs=1e-4)


def test_another_countrys_years(fit, table):
    table.index += 20
    later = {
        "first_year": 1973,
        "revolution_year": 1992,
        "last_year": 2015,
        "last_price_year": 2003,
    }
    results = fit(table, specification="flow", skipped_price_years=[1992, 1993, 1994], **later)
    assert results == pytest.approx(ec.solve(ec.PRESETS["flow"]).results, abs=1e-4)


@pytest.mark.parametrize(
    ("year", "column", "value", "message"),
    [
        (1960, "investment", 0, "investment is 0 in 1960, but must be positive"),
        (1952, "net_worth", -5, "net_worth is -5 in 1952"),
        (1990, "quality_hours", np.nan, "no value of quality_hours for 1990"),
        (1970, "labor_share", 70.1, "labor_share is 70.1 in 1970.*not a percentage"),
        (1974, "return", -28.8, "return is -28.8 in 1974"),
    ],
)
def test_a_bad_value_is_named(fit, table, year, column, value, message):
    table.loc[year, column] = value
    with pytest.raises(DataError, match=f"mine.csv.*{message}"):
        fit(table)


@pytest.mark.parametrize(("column", "factor"), [("net_worth", 1000), ("depreciation", 0.25)])
def test_a_series_in_another_unit_is_named(fit, table, column, factor):
    with pytest.warns(ModelWarning) as caught:
        fit(table.assign(**{column: factor * table[column]}))
    assert f"mine.csv: {column} is" in str(caught[0].message)


def test_a_missing_column_is_named(fit, table):
    with pytest.raises(DataError, match="depreciation"):
        fit(table.drop(columns="depreciation"))
    with pytest.raises(DataError, match="investment_price_change"):
        fit(table.iloc[:, :-1], specification="flow")
    with pytest.raises(DataError, match="no column gdp"):
        ec.solve(table=table.drop(columns="gdp"))


def test_missing_and_repeated_years_are_named(fit, table):
    with pytest.raises(DataError, match="no row for 1952, 1960-1961"):
        fit(table.drop([1952, 1960, 1961]))
    with pytest.raises(DataError, match="no row for 2024-2030"):
        ec.solve(ec.Parameters(last_year=2030))
    twice = table.loc[[*table.index, 1980]]
    for attempt in (lambda: fit(twice), lambda: ec.solve(table=twice)):
        with pytest.raises(DataError, match="1980"):
            attempt()


def test_the_labels_of_a_table_count(table):
    expected = ec.solve(table=table).results
    dated = table.set_axis(pd.PeriodIndex(table.index.astype(str), freq="Y", name="year"))
    for same in (dated, pd.concat({"US": table.iloc[::-1]}, names=["country"])):
        assert ec.solve(table=same).results == pytest.approx(expected)
    with pytest.raises(DataError, match="more than one column named gdp"):
        ec.solve(table=pd.concat([table, 2 * table["gdp"]], axis=1))


def test_revolutions_may_be_a_series():
    steps = {20.0: 1.1, 5.0: 1.2}
    paths = [ec.history(ec.Economy(), x, range(30)).aggregates for x in (steps, pd.Series(steps))]
    pd.testing.assert_frame_equal(*paths)


def test_mixed_units_bring_a_warning(fit, table):
    table["net_worth"] /= 10
    with pytest.warns(ModelWarning) as raised:
        fit(table)
    assert any("one unit" in str(warning.message) for warning in raised)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"revolution_year": 1994}, "revolution_year 1994 is too near the end.*1962 to 1987"),
        ({"revolution_year": 1955}, "too near the start"),
        ({"revolution_year": 2020}, "beyond the end"),
        ({"first_year": 1963, "last_year": 1982}, "20 years"),
        ({"specification": "flow", "revolution_year": 1984}, "last_price_year 1983"),
        ({"hac_lags": 43}, "hac_lags"),
        ({"bootstrap_draws": 5}, "bootstrap_draws"),
    ],
)
def test_impossible_samples(changes, message):
    with pytest.raises(ParameterError, match=message):
        ec.Parameters(**changes)
