import numpy as np
import pandas as pd
import pytest

from scalebook import DataError, InputError, ModelWarning
from scalebook.measures import concentration, concentration_change, top_share


def test_top_shares_by_hand():
    sizes = [10, 40, 20, 30]
    assert top_share(sizes, count=1) == pytest.approx(0.4)
    assert top_share(sizes, count=20) == pytest.approx(1)
    assert top_share(sizes, fraction=0.5) == pytest.approx(0.7)
    assert top_share(sizes, fraction=0.375) == pytest.approx(0.55)
    assert top_share(np.ones(150), fraction=0.01) == pytest.approx(0.01)


def test_a_pareto_sample_has_the_known_top_share():
    sizes = ((np.arange(200_000) + 0.5) / 200_000) ** (-1 / 3)
    assert top_share(sizes, fraction=0.05) == pytest.approx(0.05 ** (2 / 3), rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_each_cell_equals_its_own_top_share(ragged, seed):
    panel = ragged(seed)
    table = concentration(panel, fractions=[0.25], counts=[4])
    groups = panel.groupby(["industry", "year"])["sales"]
    expected = {
        "firms": groups.size(),
        "total": groups.sum(),
        "top_25_percent": groups.agg(top_share, fraction=0.25),
        "top_4_firms": groups.agg(top_share, count=4),
    }
    pd.testing.assert_frame_equal(table, pd.DataFrame(expected))


def test_the_change_weights_continuing_industries_by_mean_share():
    rows = [
        (1, 2000, "a", 30), (2, 2000, "a", 30), (3, 2000, "b", 20), (4, 2000, "b", 20),
        (1, 2001, "a", 30), (2, 2001, "a", 10), (3, 2001, "b", 20), (4, 2001, "b", 20),
        (5, 2001, "new", 20),
    ]  # fmt: skip
    panel = pd.DataFrame(rows, columns=["firm", "year", "industry", "sales"])
    change = concentration_change(panel)["top_1_firms"]
    assert list(change) == pytest.approx([0, 0.25 * 0.5 / 0.9])
    assert concentration_change(panel, industry=None)["top_1_firms"].iloc[1] == pytest.approx(0)


def test_unusable_rows_are_counted(ragged):
    panel = ragged(0)
    spoilt = panel.copy()
    spoilt.iloc[:3, panel.columns.get_loc("sales")] = [np.nan, 0, -1]
    with pytest.warns(ModelWarning, match="1 with missing sales, 2 with sales not positive"):
        table = concentration(spoilt)
    pd.testing.assert_frame_equal(table, concentration(panel.iloc[3:]))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda p: p.rename(columns={"sales": "Sales"}), "no column 'sales'. Is it 'Sales'"),
        (lambda p: pd.concat([p, p.iloc[:1]]), "are both firm"),
        (lambda p: p.assign(year=p["year"] + 0.5), "column 'year'.* is not a year"),
        (lambda p: p.assign(firm=p["firm"].where(p["firm"] != 5)), "names no firm"),
        (lambda p: p.assign(sales="many"), "column 'sales': 'many' is not a number"),
        (lambda p: p.assign(sales=np.inf), "is not finite"),
        (lambda p: p.assign(sales=0), "No row of the panel is usable"),
        (lambda p: p.iloc[:0], "no rows"),
        (lambda p: "panel.csv", "must be a pandas DataFrame"),
    ],
)
def test_a_bad_panel_is_refused_with_the_cause(ragged, spoil, message):
    with pytest.raises(DataError, match=message):
        concentration(spoil(ragged(0)))


@pytest.mark.parametrize(
    ("sizes", "options"),
    [
        ([1, 2], {}),
        ([1, 2], {"fraction": 5}),
        ([1, 2], {"count": 1.5}),
        ([1, np.nan], {"count": 1}),
        ([], {"count": 1}),
    ],
)
def test_top_share_refuses_bad_arguments(sizes, options):
    with pytest.raises(InputError):
        top_share(sizes, **options)
