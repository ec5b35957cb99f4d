"""What the translator refuses at the build. tests/browser runs what it accepts."""

import gzip
import re

import pytest

from scalebook import papers
from scalebook.site._browser.translator import Untranslatable, translate
from tests.snippets import paper_of

# The shared code, the snippet, and what the refusal names. `# here` marks its line.
REFUSED = [
    ("", "np.corrcoef([1.0])  # here", "numpy.corrcoef"),
    ("", "np.ones(2).trace()  # here", ".trace"),
    ("", "'a'.zfill(2)  # here", ".zfill"),
    ("", "np.zeros(2, order='F')  # here", "numpy.zeros with other arguments"),
    ("", "np.zeros(2, np.float32)  # here", "numpy.float32"),
    ("", "np.uint32(0) - 1  # here", "numpy.uint32"),
    ("", "np.nothing(1)  # here", "np.nothing"),
    ("", "nothing  # here", "undefined name nothing"),
    ("", "import no_such_package  # here\n0", "no_such_package"),
    ("", "1 << 2  # here", "LShift"),
    ("", "2j  # here", "complex"),
    ("", "type(2.0) is int  # here", "an int or a float"),
    ("", "match 1:  # here\n    case _: pass\n0", "match 1:"),
    ("", "global x  # here\n0", "global x"),
    ("", "with open('x'):  # here\n    pass\n0", "open"),
    ("SEED = 2**60", "SEED  # here", "above 2**53"),
    ("TABLE = np.array(['a'])", "TABLE  # here", "<U1"),
    ("class C:\n    def __exit__(self): pass  # here", "C()", "__exit__"),
    ("class C:\n    def __add__(self, x): pass  # here", "C() + 1", "__add__"),
    ("@contextlib.contextmanager\ndef f(): yield", "f()  # here", "the decorator of f"),
    ("@np.errstate(all='raise')\ndef f(): pass", "f()  # here", "errstate"),
    ("@numba.njit\ndef f(): pass", "f()  # here", "@kernel"),
    ("@numba.njit(fastmath=True)\ndef f(): pass", "f()  # here", "fastmath"),
    ("f, g = lambda: 1, lambda: 2  # here", "f()", "a line of its own"),
]


@pytest.mark.parametrize(("shared", "snippet", "named"), REFUSED)
def test_a_refusal_names_the_file_the_line_and_the_thing(tmp_path, shared, snippet, named):
    paper = paper_of(tmp_path, [snippet], shared)
    lines = (tmp_path / "snippets.py").read_text(encoding="utf-8").splitlines()
    (line,) = [number for number, text in enumerate(lines, start=1) if "# here" in text]
    with pytest.raises(Untranslatable, match=f"snippets.py, line {line}: .*{re.escape(named)}"):
        translate(paper)


def test_a_paper_that_cannot_be_imported_is_untranslatable(tmp_path, monkeypatch):
    (folder := tmp_path / "broken").mkdir()
    (folder / "__init__.py").write_text("\n1 / 0\n", encoding="utf-8")
    monkeypatch.setattr(papers, "__path__", [str(tmp_path)])
    with pytest.raises(Untranslatable, match=r"broken/__init__.py, line 2: .*ZeroDivisionError"):
        translate("broken")


def test_text_in_a_paper_cannot_end_a_script_element(tmp_path):
    assert "</script" not in translate(paper_of(tmp_path, ["'</script>'"]))


def test_the_largest_script_is_small():
    assert len(gzip.compress(translate("intangibles").encode())) <= 100_000
