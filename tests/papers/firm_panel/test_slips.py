"""A slip of unit, frequency or logs is named, in whichever column it is."""

import numpy as np
import pandas as pd
import pytest

from scalebook import DataError, ModelWarning
from scalebook.measures._panel import Timeline
from scalebook.papers import firm_panel
from scalebook.papers.firm_panel import Parameters, estimate
from scalebook.papers.firm_panel._model.columns import LEVELS
from scalebook.papers.firm_panel._model.slips import slips

AMOUNTS = [name for name in LEVELS if name != "software_investment"]


@pytest.fixture(scope="module")
def clean(small):
    panel = small[small["firm"] % 3 == 0]
    return panel.assign(sales=2 * panel["sales"], materials=panel["sales"])


def said(panel):
    return " ".join(slips(panel, Timeline(panel)))


def test_clean_panels_draw_no_word(clean):
    money = [name for name in AMOUNTS if name not in ("labor", "software_price")]
    inflation = 2.5 ** (clean["year"] - 1996)
    panels = {
        "as drawn": clean,
        "in cents": clean.assign(**clean[money] * 1e5),
        "in billions": clean.assign(**clean[money] / 1e6),
        "with inflation": clean.assign(**clean[money].mul(inflation, axis=0)),
        "whole workers": clean[["firm", "year", "sales"]].assign(labor=np.ceil(clean.labor**0.4)),
        "with losses": clean.assign(
            value_added=clean["value_added"].mask(clean.firm % 10 == 0, -1)
        ),
        "few firms": clean[clean["firm"] < 30],
        "losses in billions": clean[["firm", "year"]].assign(
            value_added=(clean.sales**0.5 / 1e3).mask(clean.firm % 10 == 0, lambda x: -x)
        ),
        "five firms, with workers in thousands": clean[["firm", "year"]]
        .assign(labor=0.5 + clean.firm / 3, sales=200 * (0.5 + clean.firm / 3))
        .query("firm < 15"),
        "one class of size": clean[["firm", "year"]].assign(
            labor=(labor := 10 + clean.firm % 19 + 0.5), sales=90 * labor
        ),
    }
    panels |= {f"without {name}": clean.drop(columns=name) for name in AMOUNTS}
    assert {name: said(panel) for name, panel in panels.items() if said(panel)} == {}


SLIPS = {
    "thousands": lambda x, p: x / 1000,
    "thousandths": lambda x, p: x * 1000,
    "logs": lambda x, p: np.log(x),
    "a new currency": lambda x, p: x / np.where(p["year"] >= 1999, 6.56, 1),
    "some firms in thousands": lambda x, p: x / np.where(p["firm"] % 4 == 0, 1000, 1),
    "an index": lambda x, p: 100 * x / x.groupby(p["firm"]).transform("first"),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_in_any_column_is_named(clean, slip):
    words = {
        name: said(clean.assign(**{name: SLIPS[slip](clean[name], clean)})) for name in AMOUNTS
    }
    assert [name for name in AMOUNTS if name not in words[name]] == []


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda p: p.assign(wage=p.wage / 12), "a month's pay"),
        (lambda p: p.assign(wage=p.wage / 1800), "an hour's pay"),
        (lambda p: p.assign(wage_bill=p.wage_bill / 4), "a quarter's pay"),
        (lambda p: p.assign(wage=p.wage / 12).drop(columns="wage_bill"), "times value_added"),
        (lambda p: p.assign(wage=p.wage_bill), "wage seems to hold the wage bill"),
        (lambda p: p.assign(labor=p.labor / 1000), "wage × labor is 0.001 times wage_bill"),
        (lambda p: p[["firm", "year", "wage_bill"]].assign(output=p.sales / 1000), "times output"),
        (lambda p: p.assign(sales=p.value_added, value_added=p.sales), "is 2 times sales"),
        (lambda p: p.assign(software_price=250 * p.software_price), "software_price × software"),
        (lambda p: p.assign(**np.log(1000 * p[AMOUNTS])), "look like logs: output, sales"),
        (lambda p: p.assign(**np.log(p[AMOUNTS] / 1e9)), "wage is negative"),
        (lambda p: p.assign(labor=np.exp(p.labor.clip(upper=30))), "labor varies too much"),
        (lambda p: p.assign(output=95 + p.firm % 10), "output hardly differs"),
        (lambda p: p.assign(year=p.year % 100), "two digits"),
        (lambda p: p.assign(year=p.year - 1830), "count of quarters"),
        (lambda p: p.assign(wage=p.wage.mask(p.index % 41 == 0, p.wage / 1000)), "some rows"),
        (lambda p: p.assign(wage=p.wage.mask(p.firm % 4 == 0, p.wage * 1000)), "some firms"),
    ],
)
def test_the_likely_cause_is_given(clean, spoil, words):
    assert words in said(spoil(clean))


def test_slips_reach_every_way_in(small, tmp_path):
    monthly = small.assign(wage_bill=small["wage_bill"] / 12)
    monthly.to_parquet(path := tmp_path / "firms.parquet")
    with pytest.warns(ModelWarning, match="a month's pay"):
        assert "a month's pay" in estimate(monthly).cautions[0]
    with pytest.warns(ModelWarning, match="a month's pay"):
        firm_panel.estimate_by_industry(monthly, industry="A")
    with pytest.warns(ModelWarning, match="a month's pay"):
        assert len(firm_panel.solve(Parameters(data=path)).warnings) == 1
    with pytest.raises(DataError, match=r"cannot identify.*capital is negative"):
        estimate(small.assign(capital=-small["capital"]))


def test_a_small_level_among_logs_is_named(clean, tmp_path):
    logs = clean[["firm", "year"]].assign(sales=np.log(clean.sales), capital=clean.capital)
    logs["capital"] *= 30 / logs["capital"].max()
    logs.to_parquet(path := tmp_path / "firms.parquet")
    with pytest.warns(ModelWarning, match="capital looks like a level"):
        firm_panel.read_panel(path, logs=True)


def test_a_labor_share_from_other_years_or_above_one_is_named(clean, tmp_path):
    pay = 1.5 * clean["sales"].where(clean["year"] < 1999)
    clean[["firm", "year", "sales"]].assign(wage_bill=pay).to_parquet(
        path := tmp_path / "f.parquet"
    )
    with pytest.warns(ModelWarning, match="labor_share is 1.5, above 1"):
        assert "is that of 1998" in firm_panel.solve(Parameters(data=path)).notes()[0]


def test_quarterly_rows_are_named(clean, tmp_path):
    quarterly = pd.concat([clean.iloc[:50].assign(quarter=q) for q in range(4)])
    with pytest.raises(DataError, match="quarters or months"):
        estimate(quarterly)
    for year in (quarterly["year"], quarterly["year"] + quarterly["quarter"] / 4):
        quarterly.assign(year=year).to_csv(path := tmp_path / "quarters.csv", index=False)
        with pytest.raises(DataError, match="quarters or months"):
            firm_panel.read_panel(path)
