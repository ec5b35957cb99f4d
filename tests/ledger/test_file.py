"""A ledger file with a slip reads rightly, or is refused by name."""

import pytest

from scalebook import DataError, InputError, ledger
from scalebook.ledger import _file

CHAPTER = "it_returns_to_scale"
CLEAN = """\
exhibit,cell,published,tolerance,expected,fitted,repeated,kind,baseline,ours
Table 1,Before,0.50,2%,matches,yes,no,model,,0.5
Table 1,After,0.51,0.02,differs,no,no,model,Table 1: Before,0.495
Table 2,Slope,1.1,,not_recomputable,no,no,other_data,,1.1
Table 2,Level,7,,not_recomputable,no,no,other_data,,9
"""
VALUES = {("Table 1", "Before"): 0.5, ("Table 1", "After"): 0.495, ("Table 2", "Slope"): 1.1}


@pytest.fixture
def checked(tmp_path, monkeypatch):
    path = tmp_path / "toy.csv"
    monkeypatch.setattr(_file, "ledger_path", lambda chapter: path)

    def check(text, encoding="utf-8", **options):
        path.write_bytes(text.encode(encoding))
        return ledger.check(CHAPTER, VALUES, **options)

    return check


def test_a_clean_file(checked):
    before, after, slope, level = entries = checked(CLEAN)
    assert all(entry.verdict == entry.expected and not entry.moved for entry in entries)
    assert before.fitted and after.baseline == before
    assert after.change == pytest.approx((0.01, -0.005, 0.01))
    assert (slope.computed, slope.estimate, slope.allowed_gap) == (None, 1.1, None)
    assert (level.estimate, level.distance) == (9, 2)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("yes", "Yes"),
        ("yes", " TRUE "),
        (",no,", ",,"),
        ("not_recomputable", "Not recomputable"),
        ("other_data", "Other data"),
        ("exhibit,cell", "Exhibit, Cell "),
        ("exhibit,", "sep=,\nexhibit,"),
        ("2%", "2 %"),
        (",", ";"),
        ("\n", "\r\n"),
        ("\n", ",,\n,,\n\n"),
    ],
)
def test_slips_that_read_rightly(checked, old, new):
    assert checked(CLEAN.replace(old, new)) == checked(CLEAN)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_encodings(checked, encoding):
    assert checked(CLEAN, encoding) == checked(CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("yes", "maybe", r"line 2 \(Table 1: Before\). fitted must be yes or no"),
        ("differs", "difers", "Did you mean differs"),
        ("other_data", "data", "Did you mean other_data"),
        ("fitted", "fited", "Did you mean fitted"),
        ("Slope", "Sloep", "Did you mean Table 2: Sloep"),
        ("Table 1: Before", "Table 1: Befor", "Unknown baseline"),
        ("Level", "Slope", "An earlier row has the same"),
        ("0.51", '"0,51"', "decimal point"),
        ("0.51", "0,51", "more cells than the header"),
        ("0.51", "0.5 to 0.6", "not one number"),
        ("0.51", "0.5l", "not one number"),
        ("0.51", "#DIV/0!", "published as a number"),
        ("0.51", "0.51-", "published as a number"),
        ("exhibit,", "My ledger\nexhibit,", "no title above it"),
        ("0.02", "-0.02", "tolerance must be"),
        ("0.495", "nan", "ours must be"),
        ("published", "printed", "header that names published"),
    ],
)
def test_slips_that_are_refused(checked, old, new, words):
    with pytest.raises(DataError, match=words):
        checked(CLEAN.replace(old, new))


@pytest.mark.parametrize("minus", ["-", "- ", "\u2212", "\u2013", "\u2011"])
def test_any_dash_is_a_minus(checked, minus):
    entries = checked(CLEAN.replace("0.51", f"{minus}0.51"))
    assert [e.published_value for e in entries if e.published.endswith("0.51")] == [-0.51]


@pytest.mark.parametrize("name", ["Table 2", "table2", "table-2"])
def test_one_exhibit(checked, name):
    assert [entry.cell for entry in checked(CLEAN, exhibit=name)] == ["Slope", "Level"]


def test_an_unknown_exhibit_gets_the_list(checked):
    with pytest.raises(InputError, match="It has: Table 1, Table 2"):
        checked(CLEAN, exhibit="Table 3")
