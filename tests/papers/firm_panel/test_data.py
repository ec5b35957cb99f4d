"""Panels as readers bring them: ragged, in files, or unable to identify anything."""

import json

import numpy as np
import pandas as pd
import pytest

from scalebook import DataError, ModelWarning, ParameterError
from scalebook.papers import firm_panel
from scalebook.papers.firm_panel import Parameters, estimate, exhibits, figures, synthetic_panel

LEVELS = ["output", "labor", "capital", "software", "hardware", "wage", "software_price"]
FIRST_YEAR = "the firm's first year"


@pytest.fixture(scope="module")
def reference(small):
    return estimate(small)


def test_the_order_of_rows_and_the_names_of_firms_do_not_matter(small, reference):
    shuffled = small.sample(frac=1, random_state=0).assign(firm=lambda p: "F" + p.firm.astype(str))
    np.testing.assert_allclose(estimate(shuffled).values, reference.values, atol=1e-6)


def test_every_row_is_used_or_counted_under_its_reason(small):
    random = np.random.default_rng(0)
    panel = small.sample(frac=0.9, random_state=0)
    for name, value in (("software", 0), ("wage", None), ("instrument", None), ("region", None)):
        panel[name] = panel[name].mask(random.random(len(panel)) < 0.02, value)
    found = estimate(panel)

    rows = {(row.firm, row.year): row for row in panel.itertuples()}
    first, reasons = panel.groupby("firm")["year"].min(), []
    for (firm, year), row in rows.items():
        before = rows.get((firm, year - 1))
        checks = {
            "software not positive": row.software <= 0,
            "missing wage": pd.isna(row.wage),
            FIRST_YEAR: year == first[firm],
            "the year before is absent": before is None,
            "the year before is unusable": before and not min(before.wage, before.software) > 0,
            "missing instrument": pd.isna(row.instrument),
            "missing region": pd.isna(row.region),
            "used": True,
        }
        reasons.append(next(reason for reason, applies in checks.items() if applies))
    counts = pd.Series(reasons).value_counts().to_dict()
    assert len(counts) == 8 and found.dropped | {"used": found.observations} == counts
    assert found.firm_states(panel).isna().all(axis=1).sum() == sum(
        list(found.dropped.values())[:2]
    )


def test_a_gap_splits_a_firm_in_two(small):
    gapped = small[(small["year"] != 1998) | (small["firm"] % 2 == 0)]
    renamed = gapped["firm"] + 10**6 * ((gapped["year"] > 1998) & (gapped["firm"] % 2 == 1))
    assert estimate(gapped).values.equals(estimate(gapped.assign(firm=renamed)).values)


def shuffled_within_years(panel):
    random = np.random.default_rng(0)
    return panel.assign(firm=panel.groupby("year")["firm"].transform(random.permutation))


def frictionless(_):
    return synthetic_panel(Parameters(firms=500, adjustment_speed=1, stock_noise_sd=0))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda p: p[p["year"] % 2 == 0], "no firm has two usable years in a row"),
        (lambda p: p[p["year"] < 1998], "at least three years"),
        (lambda p: p[p["firm"] < 3], "only 1. pairs"),
        (lambda p: p.assign(wage=30), "year and last year's software_price over wage move in lock"),
        (lambda p: p.assign(wage=30, software_price=0.3), "software_price over wage never varies"),
        (lambda p: p.assign(instrument=0), "instrument never varies"),
        (lambda p: p.assign(hardware=3 * p["software"]), "software and last year's hardware move"),
        (frictionless, "move in lockstep"),
        (shuffled_within_years, "do not predict"),
    ],
)
def test_data_that_cannot_identify_the_parameters_say_so(small, spoil, cause):
    with pytest.raises(DataError, match=f"cannot identify the parameters.*{cause}"):
        estimate(spoil(small))


def test_few_regions_fall_back_on_firms_unless_asked_for(small):
    few = small.assign(region=small["region"] % 10)
    with pytest.warns(ModelWarning, match="only 10 regions"):
        assert estimate(few).values.equals(estimate(small, cluster="firm").values)
    with pytest.raises(DataError, match="more than 18 clusters"):
        estimate(few, cluster="region")


def test_a_small_sample_comes_with_a_caution(small, reference):
    with pytest.warns(ModelWarning, match="pairs of years, the estimates may be biased"):
        estimate(small[small["firm"] < 900])
    assert reference.cautions == ()


def test_mistaken_options_are_named(small):
    with pytest.raises(ParameterError, match="Did you mean specification"):
        estimate(small, specfication="ces")
    with pytest.raises(DataError, match="Unknown industry 'steel'"):
        estimate(small, industry="steel")


WRITERS = {
    "plain.csv": lambda p, path: p.to_csv(path, index=False),
    "french.csv": lambda p, path: p.rename(columns=str.upper).to_csv(
        path, index=False, sep=";", decimal=",", encoding="utf-16"
    ),
    "panel.dta": lambda p, path: p.to_stata(path, write_index=False),
    "panel.parquet": lambda p, path: p.to_parquet(path),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_gives_the_same_estimates_and_keeps_its_label(small, reference, tmp_path, name):
    WRITERS[name](small, tmp_path / name)
    found = firm_panel.solve(Parameters(data=tmp_path / name)).estimate
    np.testing.assert_allclose(found.values, reference.values, atol=1e-6)
    assert found.synthetic


def test_the_command_takes_the_least_columns_under_other_names(small, tmp_path, command):
    least = small[["firm", "year", *LEVELS]].copy()
    least.iloc[-1, 2], least.iloc[-2, 3] = np.nan, 0
    least.rename(columns={"firm": "SIREN"}).to_csv(path := tmp_path / "mine.csv", index=False)
    status, output, _ = command(
        "solve", "firm_panel", "-p", "data", path, "-p", "data_columns", "SIREN=firm", "--json"
    )
    results = json.loads(output)["results"]
    assert status == 0 and results["synthetic"] == 0
    assert results["nonhomotheticity"] == pytest.approx(estimate(least).values.iloc[0], abs=1e-6)
    counts = [count for name, count in results.items() if name.startswith("rows_")]
    assert results["observations"] + sum(counts) == results["rows"] == len(least)
    assert results["rows_missing_value"] == results["rows_not_positive"] == 1


def test_errors_name_the_file(small, tmp_path):
    small[small["year"] == 1996].to_csv(path := tmp_path / "one_year.csv", index=False)
    with pytest.raises(DataError, match=r"one_year.csv: The data cannot identify"):
        firm_panel.solve(Parameters(data=path))
    small.iloc[:50].drop(columns="sales").to_csv(path, index=False)
    with pytest.raises(DataError, match=r"one_year.csv: .* no column 'sales'"):
        firm_panel.solve(Parameters(data=path, output_measure="sales"))


@pytest.mark.parametrize("synthetic", [True, False])
def test_exhibits_say_when_the_data_are_synthetic(small, synthetic):
    panel = small if synthetic else small[["firm", "year", *LEVELS]]
    found, label = estimate(panel), "Synthetic data" if synthetic else None
    tables = [exhibits.summary(panel), exhibits.it_intensity(panel), exhibits.row_counts(found)]
    tables.append(exhibits.side_by_side(exhibits.specifications(panel)))
    assert {table.index.names[0] for table in tables} == {label}
    drawn = [figures.concentration(panel), figures.returns_to_scale(panel, found)]
    assert {figure.get_suptitle() or None for figure in drawn} == {label}
    assert ("synthetic" in repr(found)) == synthetic


def test_a_sparse_file_gets_every_exhibit_that_it_allows(small, tmp_path, shown):
    panel = small[["firm", "year", *LEVELS]].copy()
    panel.iloc[-3:, panel.columns.get_loc("software")] = 0
    panel.to_parquet(path := tmp_path / "sparse.parquet")
    figures.show_all(firm_panel.solve(Parameters(data=path)))
    text = [bundle["text/plain"] for bundle in shown]
    assert sum("image/png" in bundle for bundle in shown) == 6
    assert not any("cannot be shown" in line for line in text)
    assert "Dropped: software not positive|3" in text[0]


def test_an_entrant_is_founded_in_its_first_year(small):
    first = small.groupby("firm")["year"].transform("min")
    entrant = first > small["year"].min()
    assert entrant.any() and (small["founded"] == first)[entrant].all()
    assert (small.groupby("firm")["founded"].nunique() == 1).all()


def test_cohort_age_and_firm_effects_absorb_what_they_should(small):
    """Software per worker has a known slope, plus terms in cohort and age that also move sales."""
    cohort, age = np.sin(small["founded"].astype(float)), np.cos(small["year"] - small["founded"])

    def software_slope(confounder, drop=(), **options):
        sales = small["sales"] * np.exp(confounder)
        software = small["labor"] * sales**0.3 * np.exp(confounder)
        panel = small.assign(sales=sales, software=software).drop(columns=list(drop))
        return exhibits.it_intensity(panel, **options).iloc[0, 0]

    assert software_slope(cohort + age) == pytest.approx(0.3, abs=1e-6)
    assert software_slope(cohort + age, drop=["founded"]) > 0.35
    by_firm = np.sin(small["firm"])
    assert software_slope(by_firm, firm_effects=True) == pytest.approx(0.3, abs=1e-6)
    assert software_slope(by_firm) > 0.33


def test_a_file_gives_tables_2_and_4(small, tmp_path):
    plants = 1 + small["firm"] % 5
    panel = small.assign(
        plants=plants,
        software=small["labor"] * np.exp(0.02 * plants),
        software_investment=small["firm"] % 2,
        founded=small["founded"].mask(small["firm"] == 0),
    )
    panel.to_csv(path := tmp_path / "scope.csv", index=False)
    panel = firm_panel.read_panel(path)
    with pytest.warns(ModelWarning, match="with missing founded"):
        assert exhibits.it_and_scope(panel).iloc[0, 0] == pytest.approx(0.02)
    table = exhibits.software_investment(panel, 1997)
    assert table["Investing"].sum() == (small.query("year == 1997")["firm"] % 2).sum()
    assert "synthetic" in table.index.name


@pytest.mark.parametrize("industry", ["10", "10.0"])
def test_an_industry_saved_with_a_point_is_found(small, tmp_path, command, industry):
    codes = np.where(small["firm"] % 4, 10.0, 11.0)
    small.assign(industry=codes).to_csv(path := tmp_path / "mine.csv", index=False)
    status, output, _ = command(
        "solve", "firm_panel", "-p", "data", path, "-p", "industry", industry, "--json"
    )
    assert status == 0 and json.loads(output)["results"]["rows"] == (codes == 10).sum()
