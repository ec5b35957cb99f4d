"""Statistics of the reader's workbooks, measured as their counterparts in the model are."""

import numpy as np
import pandas as pd

from scalebook.core._python_only import python_only
from scalebook.papers.computerization._data.industry_data import IndustryData
from scalebook.papers.computerization._data.panels import (
    HARDWARE,
    decade_growth,
    log_change,
    output,
    overall,
    tfp,
)
from scalebook.papers.computerization._fit.demand import estimate_demand
from scalebook.papers.computerization._model.accounting import chained, log_points
from scalebook.papers.computerization._model.inputs import FIRST_YEAR, LAST_YEAR


def demand_system(data: IndustryData) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Nominal and real value added in 1980-2010, at prices that are 1 in the first year, 1963."""
    groups = data.grouped("bea_value_added").loc[FIRST_YEAR:LAST_YEAR]
    return groups["value_added"], output(groups)


def aggregates(data: IndustryData, workbook: str) -> pd.DataFrame:
    """Real output in log points and, from a production account, productivity and labor's share."""
    panel = overall(data.detailed(workbook))
    series = {"total_output": log_points(output(panel)["all"].to_numpy())}
    if "labor" in panel:
        series["productivity"] = tfp(panel)["all"]
        series["labor_share"] = panel["labor_income", "all"] / panel["value_added", "all"]
    return pd.DataFrame(series, index=panel.index)


def two_factor_tfp(data: IndustryData) -> pd.Series:
    """The counterpart of `Simulation.tfp`: computers join capital at their relative value.

    The workbook of stocks has no quantities, so other capital grows as its services do.
    """
    account = overall(data.detailed("bea_bls_historical")).loc[FIRST_YEAR:LAST_YEAR]
    stocks = overall(data.detailed("bea_fixed_assets")).loc[FIRST_YEAR:LAST_YEAR]
    real, account = output(account)["all"], account.droplevel(1, axis=1)
    markup = 1 + stocks["computer_stock", "all"] / stocks["capital_stock", "all"]
    share = (account["labor_income"] / account["value_added"]).to_numpy()
    labor = chained(share, account["labor"].to_numpy())
    capital = chained(1 - share, (account["capital"] * markup).to_numpy())
    return pd.Series(log_points(real.to_numpy()) - labor - capital, index=account.index)


def industry_changes(panel: pd.DataFrame) -> pd.DataFrame:
    """From the historical account: each industry's changes in 1980-2010, and its capital share."""
    hours, value_added, points = panel["hours"], panel["value_added"], tfp(panel)
    per_hour = {
        "output": output(panel),
        "capital": panel["capital"],
        "computers": panel["computers"],
    }
    shares = {
        "employment": hours.div(hours.sum(axis=1), axis=0),
        "labor_share": panel["labor_income"] / value_added,
    }
    return pd.DataFrame(
        {name: log_change(x / hours, FIRST_YEAR, LAST_YEAR) for name, x in per_hour.items()}
        | {name: 100 * (x.loc[LAST_YEAR] - x.loc[FIRST_YEAR]) for name, x in shares.items()}
        | {
            "hours": log_change(hours, FIRST_YEAR, LAST_YEAR),
            "productivity": points.loc[LAST_YEAR] - points.loc[FIRST_YEAR],
            "capital_share_1980": 100 * (panel["capital_income"] / value_added).loc[FIRST_YEAR],
        }
    )


def computer_value_added_share(data: IndustryData) -> pd.Series:
    value_added = data.grouped("bea_value_added")["value_added"]
    return value_added["computer"] / value_added.sum(axis=1)


@python_only("Measuring your workbooks")
def data_results(data: IndustryData) -> dict[str, float]:
    """The headline statistics of whichever workbooks were read, each named `data_...`."""
    results: dict[str, float] = {}

    def add_growth(name: str, points: pd.Series, first: int, last: int) -> None:
        for decade, rate in decade_growth(points, first, last).items():
            results[f"{name}_growth_{decade}"] = rate

    if data.has("bea_value_added"):
        system = demand_system(data)
        for sign in ("printed", "model"):
            estimate = estimate_demand(*system, sign=sign)
            results[f"industry_substitution_{sign}_sign"] = estimate.industry_substitution
        add_growth("output", aggregates(data, "bea_value_added")["total_output"], 1980, 2010)
        share = computer_value_added_share(data)
        for year in range(FIRST_YEAR, LAST_YEAR, 10):
            results[f"computer_value_added_share_{year}s"] = share.loc[year : year + 9].mean()
    if data.has("bea_fixed_assets"):
        stocks = overall(data.detailed("bea_fixed_assets"))
        share = stocks["computer_stock", "all"] / stocks.sum(axis=1)
        results |= {f"computer_stock_share_{year}": share[year] for year in (FIRST_YEAR, LAST_YEAR)}
    if data.has("bea_bls_historical"):
        series = aggregates(data, "bea_bls_historical")
        add_growth("productivity", series["productivity"], FIRST_YEAR, LAST_YEAR)
        recovery = series.loc[1990, "productivity"] - series.loc[1982, "productivity"]
        results["productivity_growth_1982_to_1990"] = recovery / (1990 - 1982)
        account = overall(data.detailed("bea_bls_historical")).droplevel(1, axis=1)
        per_hour = account["capital"] / account["hours"]
        add_growth("employment", 100 * np.log(account["hours"]), FIRST_YEAR, LAST_YEAR)
        add_growth("capital", 100 * np.log(per_hour), FIRST_YEAR, LAST_YEAR)
        for year in (FIRST_YEAR, LAST_YEAR):
            results[f"labor_share_{year}"] = series.loc[year, "labor_share"]
        hardware = tfp(data.detailed("bea_bls_historical"))[HARDWARE]
        rate = (hardware[LAST_YEAR] - hardware[FIRST_YEAR]) / (LAST_YEAR - FIRST_YEAR)
        results["hardware_tfp_growth"] = rate
        results["hardware_tfp_growth_compounded"] = 100 * np.expm1(rate / 100)
        if data.has("bea_fixed_assets"):
            rise = series.loc[LAST_YEAR, "productivity"] - series.loc[FIRST_YEAR, "productivity"]
            results["tfp_bias"] = two_factor_tfp(data)[LAST_YEAR] - rise
    if data.has("bea_bls_recent"):
        series = aggregates(data, "bea_bls_recent")
        add_growth("productivity", series["productivity"], 2010, 2020)
        results["labor_share_2020"] = series.loc[2020, "labor_share"]
    return {f"data_{name}": value for name, value in results.items()}
