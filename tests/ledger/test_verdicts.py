import pytest

from scalebook import ledger

IT = "it_returns_to_scale"


def entry(published, computed, tolerance="", fitted=False):
    return ledger.Entry("toy", "Table 1", "x", published, tolerance, "", fitted, "", computed)


@pytest.mark.parametrize(
    ("published", "computed", "tolerance", "verdict"),
    [
        ("0.10", 0.104, "", "matches"),
        ("0.100", 0.104, "", "differs"),
        ("0.100", 0.104, "0.004", "close"),
        ("0.100", 0.1041, "0.004", "differs"),
        ("−2.0", -2.07, "4%", "close"),
        ("−2.0", 2.0, "4%", "differs"),
        ("around 63%", 63.4, "", "matches"),
        ("1,250", 1250.4, "", "matches"),
        (".05", 0.054, "", "matches"),
        ("", None, "", "not_recomputable"),
    ],
)
def test_verdicts(published, computed, tolerance, verdict):
    assert entry(published, computed, tolerance).verdict == verdict


def test_fitted_rows_are_counted_apart():
    counts = ledger.verdict_counts([entry("1", 1.0), entry("1", 1.0, fitted=True), entry("1", 3.0)])
    assert counts == {"matches": 1, "close": 0, "differs": 1, "not_recomputable": 0, "fitted": 1}


def test_a_computed_cell_without_a_row_is_an_error():
    with pytest.raises(KeyError, match="no rows"):
        ledger.check(IT, {("Table 99", "x"): 1.0})


def test_rounding_explains_a_lost_digit_but_not_the_entry_cost():
    entries = {entry.cell: entry for entry in ledger.check(IT)}
    rounding = ledger.rounding_ranges(IT, draws=20)
    assert rounding == ledger.rounding_ranges(IT, draws=20) and rounding.failed_draws == 0
    assert rounding.explains(entries["Aggregate IT share"])
    assert not rounding.explains(entries["Entry cost"])
    assert rounding.of(entries["Mass of firms"]) is None
    table = ledger.listing(entries.values(), rounding)
    assert " to " in table.loc[("Table 7", "Entry cost"), "Rounding range"]
