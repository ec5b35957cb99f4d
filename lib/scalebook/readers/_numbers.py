"""Numbers written as text: which mark is the decimal one, and what each cell then means."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scalebook._warnings import warn
from scalebook.readers._advice import offer
from scalebook.readers._batches import Batch, CellProblem, Cells, Source, flags, refuse

BLANKS = ("", ".", "..", "...", "…")
MISSING_WORDS = ("na", "n/a", "n.a.", "n.a", "(na)", "<na>", "nan")
# "none" and "null" can be settings or names, so they mean missing only among numbers and years.
MISSING = (*BLANKS, *MISSING_WORDS, "none", "null", "nat")
# Stata's and SAS's special missing values, which also stand in columns of codes.
LETTERED = tuple(f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz_")
_OFFICIAL_MARKS = (
    r"(?i:\.[a-z_])",
    r":(?: ?[a-z]{1,3})?(?: ?@[A-Z])?",  # Eurostat, with its flags
    r"[DNSX]|\((?:[A-Z]{1,2}|\*)\)",  # the Census, BEA and BLS
    r"\[[a-z]\]",  # the ONS
    r"\.{4,}|-{3,}|(?i:n\.?d\.?|n\.s\.|no data)",  # BEA, the Federal Reserve, Orbis and the IMF
    r"#N/A(?: N/A)?|\\N",  # FRED's workbooks, Bloomberg and databases
)
_OFFICIAL_MARK = f"^(?:{'|'.join(_OFFICIAL_MARKS)})$"
_FLAGGED = r"^([-+−]?\d(?:[\d., ]*\d)?) (?:[bdefinprsu]{1,3}|\([bdefinprsu]{1,3}\))$"

_SPACERS = " '’\u00a0\u2009\u202f"
_AMBIGUOUS = r"^[-+−]?[1-9]\d{0,2}[%s]\d{3}$"


def _pattern(decimal: str) -> str:
    group = "," if decimal == "." else "."
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{group}]\d{{3}})+|(?:[{_SPACERS}]\d{{3}})+)"
    fraction = rf"[{decimal}]\d+"
    plain = rf"(?:\d+(?:{fraction})?|{fraction})(?:[eE][-+−]?\d+)?"
    return rf"^[-+−]?(?:{plain}|{grouped}(?:{fraction})?)$"


_PATTERNS = {decimal: _pattern(decimal) for decimal in ".,"}
_NAMES = {".": "point", ",": "comma"}


def _matches(text: pa.Array, pattern: str) -> np.ndarray:
    return flags(pc.match_substring_regex(text, pattern))


def contains(text: pa.Array, characters: str) -> bool:
    """False if no cell has any of these characters: a scan that saves a slower match."""
    content = text.buffers()[2]
    raw = b"" if content is None else content.to_pybytes()
    return any(character.encode() in raw for character in characters)


def is_one_of(text: pa.Array, markers: tuple[str, ...]) -> np.ndarray:
    """Which cells are one of these short markers, in either case."""
    found = pc.binary_length(text).to_numpy() <= max(len(marker.encode()) for marker in markers)
    if found.any():
        found[found.copy()] = flags(pc.is_in(pc.ascii_lower(text.filter(found)), pa.array(markers)))
    return found


@dataclass(frozen=True)
class Convention:
    """The decimal mark of a file, and why we think so.

    `doubtful` lists the marks that cannot be trusted in a cell such as 1,234 or 1.234.
    """

    decimal: str
    evidence: str = ""
    doubtful: str = ""


def find_convention(source: Source, decimal: str | None) -> Convention:
    """Take the option, or else read until some cell can be a number in only one way."""
    if decimal in ("point", "comma"):
        return Convention("." if decimal == "point" else ",", "the option says so")
    numeric = [p for p, column in source.chosen.items() if column.kind in ("number", "mixed")]
    is_csv = source.delimiter == ","
    fallback = None
    for batch in source.batches() if numeric else ():
        if all(batch.columns[position].text is None for position in numeric):
            break
        found = _convention_in(source, batch, numeric)
        if found is not None:
            return found
        if fallback is None:
            unread = [
                p for p in batch.columns if p not in source.chosen and _has_marked_numbers(batch, p)
            ]
            fallback = _convention_in(source, batch, unread)
    # Where commas part the fields, 1.234 has a decimal point unless something says otherwise.
    return fallback or Convention(".", doubtful="," if is_csv else ".,")


def _has_marked_numbers(batch: Batch, position: int) -> bool:
    text = batch.columns[position].typed_text()
    if not contains(text, ".,"):
        return False
    is_known = _matches(text, "|".join((*_PATTERNS.values(), _OFFICIAL_MARK)))
    return bool((is_known | is_one_of(text, MISSING)).all())


def _convention_in(source: Source, batch: Batch, positions: list[int]) -> Convention | None:
    votes = dict.fromkeys(".,", 0)
    evidence: dict[str, str] = {}
    groups_with_points = False
    for position in positions:
        text = batch.columns[position].typed_text()
        if not contains(text, ".,"):
            continue
        point, comma = (_matches(text, _PATTERNS[mark]) for mark in ".,")
        groups_with_points |= bool((comma & ~point & _matches(text, r"\.")).any())
        for mark, only in ((".", point & ~comma), (",", comma & ~point)):
            votes[mark] += int(only.sum())
            if only.any() and mark not in evidence:
                offset = int(only.argmax())
                evidence[mark] = f"row {batch.rows[offset]} has {text[offset].as_py()!r}"
    if not evidence:
        return None
    mark = max(votes, key=votes.__getitem__)
    if len(evidence) > 1:
        return Convention(mark, evidence[mark], doubtful=".,")
    # One stray "2,5" in an ordinary CSV file must not multiply every 1.234 by a thousand.
    stray = mark == "," and source.delimiter == "," and not groups_with_points
    return Convention(mark, evidence[mark], doubtful="." if stray else "")


def to_numbers(cells: Cells, convention: Convention) -> np.ndarray:
    """The cells as floats, with NaN where they are missing."""
    numbers = None if cells.numbers is None else cells.numbers.cast(pa.float64(), safe=False)
    if cells.text is not None:
        parsed = _parse(cells.typed_text(), convention)
        numbers = parsed if numbers is None else pc.coalesce(numbers, parsed)
    assert numbers is not None
    values = numbers.to_numpy(zero_copy_only=False)
    refuse(np.isinf(values), "is not a finite number. Correct it, or leave the cell empty.")
    return values


def is_number(text: str) -> bool:
    """Whether the text is a number with either decimal mark."""
    return any(re.match(pattern, text, re.ASCII) for pattern in _PATTERNS.values())


def is_missing(text: str) -> bool:
    """Whether the text stands for a missing number."""
    return text.lower() in MISSING or re.match(_OFFICIAL_MARK, text) is not None


def _parse(text: pa.Array, convention: Convention) -> pa.Array:
    _refuse_ambiguous(text, convention)
    missing = is_one_of(text, MISSING)
    if missing.any():
        text = pc.if_else(missing, None, text)
    if convention.decimal == ".":
        try:
            return text.cast(pa.float64())
        except pa.ArrowInvalid:
            pass
    unreadable = ~(missing | _matches(text, _PATTERNS[convention.decimal]))
    if unreadable.any():
        if (marked := _matches(text, _OFFICIAL_MARK)).any():
            return _parse(pc.if_else(marked, "", text.fill_null("")), convention)
        if _matches(text, _FLAGGED).any():
            warn(
                "Letters after a number, as in '12.5 p', are read as Eurostat's flags, and "
                "dropped. If they are units, write the numbers out in full."
            )
            bare = pc.replace_substring_regex(text, _FLAGGED, r"\1")
            return _parse(bare.fill_null(""), convention)
        offset = int(unreadable.argmax())
        raise CellProblem(offset, _why_unreadable(text[offset].as_py(), convention))
    return _plain(text, convention).cast(pa.float64())


def respell_numbers(cells: Cells, convention: Convention) -> pa.Array:
    """The cells as text, with those that are numbers in plain form, such as 0.005."""
    text = cells.typed_text()
    _refuse_ambiguous(text, convention)
    numeric = _matches(text, _PATTERNS[convention.decimal])
    return pc.if_else(numeric, _plain(text, convention), cells.as_text())


def _plain(text: pa.Array, convention: Convention) -> pa.Array:
    if contains(text, "−" + _SPACERS):
        text = pc.replace_substring_regex(pc.replace_substring(text, "−", "-"), f"[{_SPACERS}]", "")
    if convention.decimal == ".":
        return pc.replace_substring(text, ",", "")
    return pc.replace_substring(pc.replace_substring(text, ".", ""), ",", ".")


def _refuse_ambiguous(text: pa.Array, convention: Convention) -> None:
    if not contains(text, convention.doubtful):
        return
    ambiguous = _matches(text, _AMBIGUOUS % convention.doubtful)
    if ambiguous.any():
        offset = int(ambiguous.argmax())
        cell = text[offset].as_py()
        raise CellProblem(
            offset,
            f"is ambiguous: it may be {re.sub('[.,]', '', cell)} or {cell.replace(',', '.')}, and "
            "the rest of the file does not settle it. Write it with another count of decimals."
            + offer("decimal", 'Or set {} to "point" or "comma".'),
        )


def _why_unreadable(cell: str, convention: Convention) -> str:
    if is_number(cell):
        name = _NAMES[convention.decimal]
        reason = f" ({convention.evidence})" if convention.evidence else ""
        return f"does not fit this file's decimal {name}{reason}. Write all numbers the same way."
    if not cell.strip("-–—"):
        return "is not a number, and a dash may mean zero or missing. Write 0, or leave it empty."
    if cell.endswith("%"):
        return "is not a plain number. Remove the percent sign, and write 5% as 0.05 for a share."
    return "is not a number. Write it without units or signs, or leave the cell empty."
