import pytest

from scalebook import DataError
from scalebook.readers import _documents
from scalebook.readers._documents import read_document


def read(tmp_path, content):
    path = tmp_path / "file.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_document(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("text", ["name: é\r\nrate: 1e-3\r\n", '{\t"name": "é", "rate": "1e-3"}'])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, text):
    assert read(tmp_path, text.encode(encoding)) == {"name": "é", "rate": "1e-3"}


@pytest.mark.parametrize(("name", "encoding"), [("Базовый", "cp1251"), ("ベース", "cp932")])
@pytest.mark.parametrize("form", ["name: {}", '{{"name": "{}"}}'])
def test_another_code_page_is_refused(tmp_path, form, name, encoding):
    with pytest.raises(DataError, match=r"Save it (again )?as UTF-8\.$"):
        read(tmp_path, form.format(name).encode(encoding))


def test_a_comment_may_be_in_any_code_page(tmp_path):
    assert read(tmp_path, "# Базовый\na: 1 # цена".encode("cp1251")) == {"a": "1"}


def test_yaml_does_not_guess_types(tmp_path):
    content = read(tmp_path, "a: NO\nb: 010\nc: 1:30\nd:\ne: 'null'\nf: !!python/name:os.sep ''\n")
    assert content == {"a": "NO", "b": "010", "c": "1:30", "d": None, "e": "null", "f": ""}


def test_a_no_break_space_after_a_colon(tmp_path):
    assert read(tmp_path, "a:\xa01\nb: 2") == {"a": "1", "b": "2"}


def test_merge_keys(tmp_path):
    assert read(tmp_path, "a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}")["b"] == {"x": "1", "y": "3"}


def test_the_first_of_several_merged_mappings_wins(tmp_path):
    content = read(tmp_path, "- &a {x: 1}\n- &b {x: 2, null: 3}\n- <<: [*a, *b]")
    assert content[2] == {"x": "1", "null": "3"}


def test_reading_stops_at_the_limit_on_values(tmp_path, monkeypatch):
    monkeypatch.setattr(_documents, "MAX_VALUES", 100)
    assert len(read(tmp_path, "- 1\n" * 99)) == 99
    with pytest.raises(DataError, match="limit of 100 values"):
        read(tmp_path, "- 1\n" * 100 + "- 'never reached")


def laughs():
    levels = [f"k{i}: &k{i} [{', '.join([f'*k{i - 1}'] * 10)}]" for i in range(1, 12)]
    return "\n".join(["k0: &k0 x", *levels])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a: 1\na: 2", "'a' twice"),
        ('{"a": 1, "a": 2}', "'a' twice"),
        ("a: 1\nb: [2", "line [23]"),
        ("a: &a [*a]", "refers to itself"),
        ("[" * 100_000, "nested too deeply"),
        (laughs(), "limit of 2,000,000 values"),
        (f"[&s {'x' * 20_000}, &a [{'*s,' * 100}], [{'*a,' * 100}]]", "100,000,000 characters"),
        ("[" + "[]," * 1_000_001 + "1]", "limit of 2,000,000 values"),
        ("- &k0 x\n" + "".join(f"- &k{i + 1} [*k{i}]\n" for i in range(60)), "nested too deeply"),
        ("a: *b", r"line 1: the alias \*b has no anchor"),
        ("a: 1\n---\nb: 2", "line 2: a second document"),
        ("[a]: 1", "a name must be plain text"),
        ("a: {<<: 1}", "<< needs a mapping"),
        (b"\x89PNG\0\0\x81", "not text"),
        ("a: é\nb: ".encode() + b"\xe9", "mixes UTF-8"),
        ("é:\n\tb: 1", "line 2.*spaces in place of tabs"),
        ("```yaml\na: 1\n```", "begin with ```"),
        ('// Mine\n{\n"a": 1}', "begin with //"),
    ],
    ids=range(18),
)
def test_bad_files_get_a_reason(tmp_path, content, message):
    with pytest.raises(DataError, match=message):
        read(tmp_path, content)
