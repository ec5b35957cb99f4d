"""The tables that come from the reader's workbooks."""

import numpy as np
import pandas as pd

from scalebook.core import reproduces
from scalebook.errors import DataError
from scalebook.papers.computerization import _printed
from scalebook.papers.computerization._estimation import (
    common_slope,
    estimate_demand,
    relative_logs,
)
from scalebook.papers.computerization._evidence import data_results, demand_system
from scalebook.papers.computerization._industry_data import IndustryData
from scalebook.papers.computerization._ledger import DECADES
from scalebook.papers.computerization._panels import classification
from scalebook.papers.computerization._parameters import Parameters
from scalebook.papers.computerization._printed import title


@reproduces("Table 1")
def industry_groups() -> pd.DataFrame:
    """The BEA industries in each of the model's ten."""
    codes = classification().reset_index().groupby("group", sort=False)["code"].agg(", ".join)
    return codes.rename(index=title).rename_axis(None).to_frame("BEA codes")


@reproduces("Table 3")
def demand_estimates(data: IndustryData) -> pd.DataFrame:
    """Table 3 as printed, and estimated from `bea_value_added` under each sign of the slope."""
    system, p = demand_system(data), Parameters()
    columns = {
        ("Paper", "Estimate"): [p.industry_substitution, *p.industry_weight, _printed.AIC],
        ("Paper", "S.e."): [
            _printed.INDUSTRY_SUBSTITUTION_SE,
            *_printed.INDUSTRY_WEIGHT_SE,
            np.nan,
            np.nan,
        ],
    }
    readings = {
        "Printed sign": estimate_demand(*system, sign="printed"),
        "Model's sign": estimate_demand(*system, sign="model"),
    }
    for name, fit in readings.items():
        columns[name, "Estimate"] = [fit.industry_substitution, *fit.industry_weight, fit.aic]
        columns[name, "S.e."] = [fit.industry_substitution_se, *fit.industry_weight_se, np.nan]
    return pd.DataFrame(columns, index=["ε", *(f"γ, {title(x)}" for x in p.industries), "AIC"])


def slope_readings(data: IndustryData) -> pd.DataFrame:
    """ε with the model's sign, by two estimators, regressing on relative output or on prices."""
    shares, output = relative_logs(*demand_system(data))
    rows = {
        name: {
            "On relative output": 1 / (1 - common_slope(shares, output, iterate=iterate).slope),
            "On relative prices": 1 - common_slope(shares, shares - output, iterate=iterate).slope,
        }
        for name, iterate in (("Iterated GLS", True), ("Least squares", False))
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def recorded_substitution() -> pd.Series:
    """ε as we measured it in BEA's workbook of April 2018, for readers who lack that file.

    These are stored, not computed. A test holds them to `demand_estimates` and `slope_readings`.
    """
    readings = {
        "The printed sign": 0.773,
        "The model's sign": 1.416,
        "The model's sign, by least squares": 1.043,
        "The model's sign, on relative prices": 0.683,
    }
    return pd.Series(readings, name="ε")


def data_against_paper(data: IndustryData) -> pd.DataFrame:
    """The statistics of US data that the paper quotes, beside those of the workbooks read."""
    results, rows = data_results(data), {}
    quoted = {
        "Output growth, {} (% a year)": ("output_growth", _printed.DATA_OUTPUT_GROWTH, 1),
        "Productivity growth, {} (% a year)": (
            "productivity_growth",
            _printed.DATA_PRODUCTIVITY_GROWTH,
            1,
        ),
        "Computer industry's share, {} (%)": (
            "computer_value_added_share",
            _printed.DATA_COMPUTER_SHARE,
            100,
        ),
    }
    for label, (name, values, scale) in quoted.items():
        for decade, value in zip(DECADES, values, strict=True):
            rows[label.format(decade)] = value, scale * results.get(f"data_{name}_{decade}", np.nan)
    shares = [results.get(f"data_labor_share_{year}", np.nan) for year in (1980, 2010)]
    rows |= {
        "Hardware TFP growth (% a year, compounded)": (
            _printed.DATA_HARDWARE_TFP_GROWTH,
            results.get("data_hardware_tfp_growth_compounded", np.nan),
        ),
        "Fall in the labor share (points)": (
            _printed.DATA_LABOR_SHARE_FALL,
            100 * (shares[0] - shares[1]),
        ),
        "Bias of two-factor TFP (points)": (
            _printed.DATA_TFP_BIAS,
            results.get("data_tfp_bias", np.nan),
        ),
    }
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["Paper", "Your data"]).dropna()
    if table.empty:
        raise DataError("This needs a workbook: set bea_value_added or bea_bls_historical.")
    return table.assign(Paper=table["Paper"].map("{:g}".format))
