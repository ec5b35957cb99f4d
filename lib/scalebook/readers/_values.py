"""Turning cells into the values that a column asks for."""

import re
import unicodedata
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scalebook.readers._batches import UNCALCULATED, Cells, flags, refuse
from scalebook.readers._columns import Column
from scalebook.readers._numbers import (
    BLANKS,
    LETTERED,
    MISSING_WORDS,
    Convention,
    is_missing,
    is_one_of,
    respell_numbers,
    to_numbers,
)

_SPREADSHEET_ERROR = r"^#(DIV/0!|NAME\?|(NULL|NUM|REF|VALUE|SPILL|CALC)!|##+)$"
_NOT_A_YEAR = -1.0
_YEAR = r"(1[5-9]\d\d|2\d\d\d)"
_DAY_OR_MONTH = r"(?:0?[1-9]|[12]\d|3[01])"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_TIME = r"(?:[t ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?\s?(?:[ap]m|z|utc|[-+]\d\d:?\d\d)?)?"
# Only the year is wanted, so the order of day and month does not matter.
_YEAR_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        r"(0|[1-9]\d{0,3})(?:[.,]0{1,2}|[.,]0{4,})?",
        rf"{_YEAR}[.,]000",
        r"(1[., '][5-9]\d\d|2[., ']\d\d\d)(?:[.,]0+)?",
        rf"{_YEAR}[-/.]{_DAY_OR_MONTH}[-/.]{_DAY_OR_MONTH}{_TIME}",
        rf"{_YEAR}(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])",
        rf"{_DAY_OR_MONTH}[-/.] ?{_DAY_OR_MONTH}[-/.] ?{_YEAR}{_TIME}",
        rf"(?:{_DAY_OR_MONTH}[-/. ]*)?{_MONTH}[-/ ]?(?:{_DAY_OR_MONTH},? )?{_YEAR}{_TIME}",
    )
]


def convert(cells: Cells, column: Column, convention: Convention) -> np.ndarray | pa.Array:
    """Floats for numbers and years, with NaN where missing; strings, with null, for text."""
    _refuse_spreadsheet_errors(cells, column)
    if column.kind in ("number", "year"):
        values = to_numbers(cells, convention) if column.kind == "number" else _to_years(cells)
        missing = np.isnan(values)
        if column.positive:
            refuse(values <= 0, "must be positive. Correct it, or remove the row.")
    else:
        text = respell_numbers(cells, convention) if column.kind == "mixed" else cells.as_text()
        text = _composed(text)
        if column.kind == "mixed":
            text = pc.if_else(is_one_of(text, ("true", "false")), pc.ascii_lower(text), text)
        # NA can be a name, such as Namibia's, in a column that must have one.
        words: tuple[str, ...] = MISSING_WORDS if column.allow_missing else ()
        if column.kind == "mixed":
            # Among settings, NaN is a calculation gone wrong, and not a wish for the default.
            words = tuple(word for word in words if word != "nan")
        if column.kind == "code":
            words += (*LETTERED, ":")
        missing = is_one_of(text, BLANKS + words)
        values = pc.if_else(missing, None, text)
    if not column.allow_missing:
        refuse(missing, "is missing, but this column needs a value. Fill it in, or remove the row.")
    return values


def _composed(text: pa.Array) -> pa.Array:
    """Join accents to their letters, so that names which look the same are the same."""
    if not pc.any(pc.match_substring_regex(text, r"\p{M}")).as_py():
        return text
    encoded = text.dictionary_encode()
    distinct = [unicodedata.normalize("NFC", name) for name in encoded.dictionary.to_pylist()]
    return pa.array(distinct, pa.string()).take(encoded.indices)


def _refuse_spreadsheet_errors(cells: Cells, column: Column) -> None:
    if cells.text is None or not pc.any(pc.starts_with(cells.text, "#")).as_py():
        return
    refuse(
        flags(pc.equal(cells.text, UNCALCULATED)),
        "is a formula that was saved without its result. Open the workbook in a spreadsheet "
        "program and save it again.",
    )
    # Among numbers and years, #N/A is FRED's mark of a missing value.
    errors = _SPREADSHEET_ERROR + ("" if column.kind in ("number", "year") else "|^#N/A$")
    refuse(
        flags(pc.match_substring_regex(cells.text, errors)),
        "is a spreadsheet error. Correct the formula, or leave the cell empty.",
    )


def _to_years(cells: Cells) -> np.ndarray:
    # A panel has few distinct years, so each spelling is parsed once.
    encoded = cells.as_text().dictionary_encode()
    distinct = np.array([_year(text) for text in encoded.dictionary.to_pylist()], dtype=float)
    years = distinct[encoded.indices.to_numpy()]
    refuse(
        years == _NOT_A_YEAR, "is not a year. Write it as 2007, or as a date such as 2007-12-31."
    )
    return years


def is_year(text: str) -> bool:
    """Whether the text is a year of the calendar, or a date."""
    return 1500 <= _year(text) < 3000


@lru_cache(maxsize=20_000)
def _year(text: str) -> float:
    if is_missing(text):
        return np.nan
    text = " ".join(text.lower().split())
    for form in _YEAR_FORMS:
        if match := form.fullmatch(text):
            return float(re.sub(r"\D", "", match.group(1)))
    return _NOT_A_YEAR
