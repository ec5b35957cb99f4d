"""Reading data/published/<chapter>.csv. A slip reads rightly, or is refused by name."""

import csv
import dataclasses
import io
import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from scalebook._names import unknown_name
from scalebook._paths import root
from scalebook.errors import DataError
from scalebook.ledger._entries import KINDS, VERDICTS, Entry
from scalebook.readers._text import read_text

COLUMNS = (
    *("exhibit", "cell", "published", "tolerance", "expected", "fitted"),
    *("repeated", "kind", "baseline", "ours", "how", "reason"),
)
_REQUIRED = COLUMNS[:3]
_YES, _NO = ("yes", "y", "true", "1"), ("no", "n", "false", "0", "")
_NUMBER = r"(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"
# A comma that does not set off thousands is a decimal comma, which would be dropped unseen.
_DECIMAL_COMMA = re.compile(r"(?<![\d.])0,\d|\d,(?!\d{3}(?!\d))\d")
# Either would pass for a number: #DIV/0! for 0, and an accountant's 0.5- for 0.5.
_NOT_PRINTED = re.compile(r"^#|\d[-−]$")
_MAX_BYTES = 20_000_000


def ledger_path(chapter: str) -> Path:
    return root() / "data" / "published" / f"{chapter}.csv"


def read_entries(chapter: str) -> list[Entry]:
    """The chapter's rows, not yet computed."""
    entries: dict[str, Entry] = {}
    baselines = {}
    for line, row in read_rows(chapter):
        name = f"{row['exhibit']}: {row['cell']}"
        try:
            if name in entries:
                raise ValueError("An earlier row has the same exhibit and cell.")
            entries[name] = _entry(chapter, row)
        except ValueError as error:
            raise DataError(f"{chapter}.csv, line {line} ({name}). {error}") from None
        if row["baseline"]:
            baselines[name] = row["baseline"]
    for name, baseline in baselines.items():
        if baseline not in entries or baseline == name:
            unknown = unknown_name("baseline", baseline, (x for x in entries if x != name))
            raise DataError(f"{chapter}.csv ({name}). {unknown}")
        entries[name] = dataclasses.replace(entries[name], baseline=entries[baseline])
    return list(entries.values())


def read_rows(chapter: str) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line number and trimmed text, by column. Absent columns are empty."""
    path = ledger_path(chapter)
    if not os.path.lexists(path):
        return  # a paper need print no numbers
    text = unicodedata.normalize("NFC", read_text(path, _MAX_BYTES)).replace("\xa0", " ")
    text = re.sub(r"(?i)\Asep=.*", "", text)  # Excel's hint
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    lines = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = (cells for line in lines if any(cells := [cell.strip() for cell in line]))
    header = [name.lower() for name in next(rows, [])]
    while header and not header[-1]:
        header.pop()
    if missing := [name for name in _REQUIRED if name not in header]:
        raise DataError(
            f"{path.name} must begin with a header that names {', '.join(missing)}, with no title "
            "above it."
        )
    for name in header:
        if name not in COLUMNS:
            raise DataError(f"{path.name}: {unknown_name('column', name, COLUMNS)}")
        if header.count(name) > 1:
            raise DataError(f"{path.name} has two columns named {name}.")
    for cells in rows:
        if any(cells[len(header) :]):
            raise DataError(
                f"{path.name}, line {lines.line_num} has more cells than the header. "
                f"Put quotation marks around any text that holds {delimiter!r}."
            )
        yield lines.line_num, dict.fromkeys(COLUMNS, "") | dict(zip(header, cells, strict=False))


def _entry(chapter: str, row: dict[str, str]) -> Entry:
    if not (row["exhibit"] and row["cell"]):
        raise ValueError("Each row needs an exhibit and a cell.")
    if _DECIMAL_COMMA.search(row["published"]):
        raise ValueError(f"Write published with a decimal point, not as {row['published']!r}.")
    if _NOT_PRINTED.search(row["published"]):
        raise ValueError(f"Write published as a number, such as -0.5, not {row['published']!r}.")
    tolerance, ours = row["tolerance"].replace(" ", ""), row["ours"].replace("−", "-")
    if tolerance and not re.fullmatch(f"{_NUMBER}%?", tolerance):
        raise ValueError(f"tolerance must be like 0.01 or 2%, or empty, not {row['tolerance']!r}.")
    if ours and not re.fullmatch(f"[+-]?{_NUMBER}", ours):
        raise ValueError(f"ours must be a number or empty, not {row['ours']!r}.")
    return Entry(
        chapter=chapter,
        exhibit=row["exhibit"],
        cell=row["cell"],
        published=row["published"],
        tolerance=tolerance,
        expected=_choice("verdict", row["expected"], VERDICTS),
        fitted=_flag("fitted", row["fitted"]),
        reason=row["reason"],
        kind=_choice("kind", row["kind"], KINDS) or "model",
        repeated=_flag("repeated", row["repeated"]),
        how=row["how"],
        stored=float(ours) if ours else None,
    )


def _choice(noun: str, text: str, choices: Sequence[str]) -> str:
    word = re.sub("[ -]", "_", text.lower())
    if word and word not in choices:
        raise ValueError(unknown_name(noun, text, choices))
    return word


def _flag(column: str, text: str) -> bool:
    if text.lower() not in (*_YES, *_NO):
        raise ValueError(f"{column} must be yes or no, not {text!r}.")
    return text.lower() in _YES
