"""Tables as statistical programs and offices save them: each reads like the clean one."""

import bz2
import gzip
import io
import lzma
import tempfile
import warnings
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from scalebook.errors import DataError, ModelWarning
from scalebook.readers import Column, _datasets, _limits, read_cells, read_table

pytestmark = pytest.mark.filterwarnings("error::scalebook.errors.ModelWarning")

PANEL = [Column("firm", "code"), Column("year", "year"), Column("sales", allow_missing=True)]
CLEAN = b"firm,year,sales\na,2001,1.5\na,2002,2.5\n"
TABLE = pd.read_csv(io.BytesIO(CLEAN))


@pytest.fixture
def read(tmp_path):
    def call(content, columns=PANEL, **options):
        path = tmp_path / "saved"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        table = read_table(path, columns, **options)
        return table.astype(object).where(table.notna(), None).to_dict("list")

    return call


def workbook(**sheets):
    with pd.ExcelWriter(content := io.BytesIO(), engine="openpyxl") as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=False)
    return content.getvalue()


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member)
    return content.getvalue()


@pytest.fixture
def labelled(read, monkeypatch):
    monkeypatch.setattr(_datasets, "BATCH_ROWS", 1)

    def call(codes, labels, kind, version=118):
        table = pd.DataFrame({"other": 1, "x": codes})
        table.to_stata(content := io.BytesIO(), value_labels={"x": labels}, version=version)
        return read(content.getvalue(), [Column("other"), Column("x", kind, allow_missing=True)])[
            "x"
        ]

    return call


@pytest.mark.parametrize("version", [114, 118])
@pytest.mark.parametrize(
    ("codes", "labels", "kind", "expected"),
    [
        ([10, 11, 9], {10: "Rest", 11: "Rest", 9: "IT"}, "text", ["Rest (10)", "Rest (11)", "IT"]),
        ([10, 12, np.nan], {10: "Rest", 11: "Rest"}, "code", ["Rest", "12", None]),
        ([1, 2], {1: "2"}, "code", ["2 (1)", "2"]),
        ([2001, 2002], {2001: "Wave 1", 2002: "FY 2002"}, "year", [2001, 2002]),
        ([1, 2], {1: "2001", 2: "2005"}, "year", [2001, 2005]),
        ([1, 2, 3], {1: "12.5", 2: "7", 3: "NA"}, "number", [12.5, 7, None]),
        ([0.25, -9], {-9: "n/a", -8: "Refused"}, "number", [0.25, None]),
    ],
)  # fmt: skip
def test_stata_labels(labelled, codes, labels, kind, expected, version):
    assert labelled(codes, labels, kind, version) == expected


@pytest.mark.parametrize(
    ("code", "label", "kind"),
    [(0, "None", "number"), (-9, "Refused", "number"), (9999, "Unknown", "year")],
)
def test_a_labelled_number_keeps_its_value_with_a_warning(labelled, code, label, kind):
    with pytest.warns(ModelWarning, match=rf"'x' .* labels: {code} \('{label}'\)\. Recode"):
        assert labelled([2001, code], {code: label}, kind) == [2001, code]


def test_the_codes_of_encoded_numbers_are_never_taken_for_values(labelled):
    with pytest.raises(DataError, match="row 2, column 'x': 'lots' is not a number"):
        labelled([1, 2], {1: "12.5", 2: "lots"}, "number")


def test_the_code_page_of_an_old_stata_file(read):
    name = "Газпром".encode("cp1251").decode("latin-1")
    table = pd.DataFrame({"firm": [name], "sector": pd.Categorical([name])})
    table.to_stata(content := io.BytesIO(), version=114)
    found = read(content.getvalue(), [Column(x, "text") for x in table], encoding="cp1251")
    assert found == {"firm": ["Газпром"], "sector": ["Газпром"]}


MARKS = [".a", ".Z", "._", ":", ": c", ": @C", "(D)", "(NM)", "(*)", "S", "[x]", ".....", "---"]
MARKS += ["ND", "n.s.", "no data", "#N/A", "\\N"]


@pytest.mark.parametrize("number", ["1.5", "1,5"])
def test_official_marks_are_missing(read, number):
    rows = "".join(f"{mark};{mark};1\n" for mark in MARKS)
    columns = [Column("x", allow_missing=True), Column("born", "year", allow_missing=True)]
    gaps = [None] * len(MARKS)
    found = read(f"x;born;other\n{rows}{number};1999;1\n", columns)
    assert found == {"x": [*gaps, 1.5], "born": [*gaps, 1999]}
    with pytest.raises(DataError, match=r"row 2, column 'x': '\.a' is missing"):
        read(f"x;born;other\n{rows}", [Column("x")])


def test_marks_that_can_be_names_stay_text(read):
    text = "x,y\n(D),1\nS,1\n.a,1\n"
    assert read(text, [Column("x", "text", allow_missing=True)])["x"] == ["(D)", "S", ".a"]
    columns = [Column("x", "code", allow_missing=True), Column("y")]
    assert read(text, columns)["x"] == ["(D)", "S", None]


def test_eurostat_s_flags_are_dropped_with_a_warning(read):
    rows = "firm\tyear\tsales\na\t2001\t1.5 p\na\t2002\t: z\na\t2003\t20 bep\n"
    with pytest.warns(ModelWarning, match="Eurostat's flags"):
        found = read(rows + "\nSpecial value\n:\tnot available\n")
    assert found["sales"] == [1.5, None, 20]
    with pytest.raises(DataError, match="'5 k' is not a number"):
        read("firm,year,sales\na,2001,5 k")


@pytest.mark.parametrize(
    ("rename", "sales"),
    [({}, 3), ({"Y": "sales"}, 1), ({"y": "sales"}, 2), ({"Sales": "sales"}, 4)],
)
def test_an_exact_spelling_wins(read, rename, sales):
    assert read("firm,year,Y,y,sales,Sales\na,2001,1,2,3,4", rename=rename)["sales"] == [sales]


def test_no_column_is_lost_where_all_are_kept(read):
    with pytest.raises(DataError, match="both give 'rate'"):
        read("rate,Rate\n1,2", [Column("rate")], other="number")


@pytest.mark.parametrize(
    ("saved", "codes"),
    [
        ("10.0 10.10 010 010.0 1.000", "10 10.10 010 010.0 1.000"),
        ("10.0 10 11,00 A.0", "10 10 11 A.0"),
        ("12 12.0 10.1", "12 12.0 10.1"),
    ],
)
def test_whole_codes_lose_their_point(read, saved, codes):
    text = "x;y\n" + "".join(f"{code};1\n" for code in saved.split())
    with warnings.catch_warnings(action="ignore"):  # of one number in two spellings
        assert read(text, [Column("x", "code")])["x"] == codes.split()


def test_two_spellings_of_a_code_are_joined_with_a_warning(read):
    with pytest.warns(ModelWarning, match="'x', spellings such as '12.0' and '12' are read as one"):
        found = read("x,y\n7.0,1\n,1\n12.0,1\n12,1\n", [Column("x", "code", allow_missing=True)])
    assert [code for code in found["x"] if code] == ["7", "12", "12"]


@pytest.mark.parametrize(
    "text",
    [
        "firm,2001,2002\na,1,2",
        "year,2001,2002\nsales,1,2",
        "firm,sales2001,sales2002,staff2001,staff2002\na,1,2,3,4",
        "Code,1990 [YR1990],1995 [YR1995],2000 [YR2000]\nES,1,2,3",
        "Data Source,Made up\n\nCountry,Series,2001,2002,2003,2004\nES,Sales,1,2,3,4",
    ],
)
def test_years_across_the_top_are_named(read, text):
    with pytest.raises(DataError, match="the years run across the top"):
        read(text)


def test_years_across_a_later_sheet_are_named(read):
    wide = pd.DataFrame({"code": ["a"], **dict.fromkeys(range(2001, 2005), 1)})
    with pytest.raises(DataError, match=r"sheet 'VA', row 1: .* from '2001' to '2004'"):
        read(workbook(Legend=pd.DataFrame({"About": ["Made up"]}), VA=wide))


def test_dummies_for_years_are_not_years_across(read):
    with pytest.raises(DataError, match="no column 'sales'"):
        read("firm,year,yr2001,yr2002\na,2001,1,0")


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": lambda content: pa.compress(content, "zstd", asbytes=True),
    "zip": lambda content: zipped({"a/": "", "a/b.csv": content, "__MACOSX/a/._b.csv": ""}),
}


@pytest.mark.parametrize("packing", PACKERS)
def test_a_compressed_table(read, packing, tmp_path, monkeypatch):
    pack, clean = PACKERS[packing], read(CLEAN)
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    assert read(pack(TABLE.to_parquet())) == read(pack(CLEAN)) == clean
    assert read_cells(tmp_path / "saved")[1] == ["a", "2001", "1.5"]
    with pytest.raises(DataError, match="saved, row 4, column 'sales'"):
        read(pack(CLEAN + b"a,2003,many\n"))
    with pytest.raises(DataError, match=r"Cannot read .*saved .* damaged"):
        read(pack(CLEAN)[:-9])
    monkeypatch.setattr(_limits, "ALWAYS_UNPACKED_BYTES", 1000)
    monkeypatch.setattr(_limits, "EXPANSION", 0)
    with pytest.raises(DataError, match="unpacks to more than 1,000 bytes"):
        read(pack(CLEAN * 100))
    assert not list(scratch.iterdir())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (bz2.compress(b"RDX2\nX\n\0\0\0\2"), "saved is an R data file"),
        (gzip.compress(b"X\n\0\0\0\3"), "saved is an R data file"),
        (b"$FL2@(#) SPSS DATA FILE", "an SPSS file"),
        (b"HEADER RECORD*******LIBRARY HEADER RECORD", "a SAS file"),
        (zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet"}), "OpenDocument"),
        (zipped({"xl/workbook.bin": ""}), "binary workbook"),
        (zipped({"a.csv": CLEAN, "b.csv": CLEAN}), "zip archive of 2 files"),
        (gzip.compress(gzip.compress(CLEAN)), "compressed twice"),
    ],
    ids=range(8),
)
def test_a_format_that_is_not_read_is_named(read, content, message):
    with pytest.raises(DataError, match=message):
        read(content)


def test_a_strict_workbook(read):
    with zipfile.ZipFile(io.BytesIO(workbook(Data=TABLE))) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for kind in ("spreadsheetml", "officeDocument", "drawingml"):
        usual, strict = f"schemas.openxmlformats.org/{kind}/2006/", f"purl.oclc.org/ooxml/{kind}/"
        parts = {name: text.replace(usual, strict) for name, text in parts.items()}
    sheet, year = "xl/worksheets/sheet1.xml", 't="n"><v>2001<'
    assert year in parts[sheet]
    parts[sheet] = parts[sheet].replace(year, 't="d"><v>2001-12-31<')
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(
        "<workbook ", '<workbook conformance="strict" '
    )
    assert read(zipped(parts)) == read(CLEAN)


def test_a_long_cell_in_an_unread_column(read):
    rows = f"firm,year,sales,report\na,2001,1.5,{'x' * 140_000}\na,2002,2.5,\n"
    assert read(rows) == read(CLEAN)


@pytest.mark.parametrize(
    ("content", "option"),
    [
        (workbook(A=TABLE, B=TABLE), "data_sheet"),
        ("firm,year,sales\nГазпром,2001,1".encode("cp1251"), "data_encoding"),
        ("firm,year,sales\n東京　商事,2001,1".encode("cp932"), "data_encoding"),
    ],
    ids=range(3),
)
def test_a_message_names_the_option_that_helps(read, content, option):
    with pytest.raises(DataError, match=option):
        read(content)
