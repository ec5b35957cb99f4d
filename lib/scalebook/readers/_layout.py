"""Finding the table in a sheet or text file, between the titles above and the notes below."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from scalebook.errors import DataError
from scalebook.readers import _limits
from scalebook.readers._batches import Batch
from scalebook.readers._columns import Column, Request
from scalebook.readers._numbers import MISSING

_NUMERIC = re.compile(r"[-+−(]?[.,]?\d[\d\s.,'/:%)eE+-]*")
_NOTE_LABEL = re.compile(
    r"[#*\s]*((data |foot)?(notes?|sources?)|legend|quellen?|fuentes?|n\.?b\.?"
    r"|special values?|(available|observation) flags)\s*(:|\.\s|\.?$)",
    re.IGNORECASE,
)
_NOTE_SIGN = re.compile(r"([#*†©]+|//|\(\w\)|\[\w\]|\d[.)/])\s+[^\W\d]|[*†©]+[^\W\d]|[-=_`]{3}")


def find_header(head: Sequence[Sequence[str]], request: Request, where: str) -> int:
    """The index of the header among the first rows."""
    filled = {i: [cell for cell in row if cell] for i, row in enumerate(head) if any(row)}
    if not filled:
        raise DataError(f"{where} is empty: it needs a row of headers and rows of data.")
    scores = {i: request.score(cells) for i, cells in filled.items()}
    best = max(scores.values())
    if best > 1:
        return next(i for i in filled if scores[i] == best)
    if not any(map(request.has_years_down, filled.values())):
        for i, cells in filled.items():
            if request.years_across(cells, fewest=4):
                return i
    # One word can also be a title or a value, so take the widest row before the data begin.
    candidates: list[int] = []
    for i, cells in filled.items():
        if scores[i] or not any(_NUMERIC.fullmatch(cell) for cell in cells):
            candidates.append(i)
        elif any(
            len(filled[c]) >= max(len(cells) - 1, 2) and scores[c] == best for c in candidates
        ):
            break
    if not candidates:
        return next(iter(filled))

    def merit(i: int) -> tuple[bool, bool, int]:
        is_note = _NOTE_LABEL.match(filled[i][0]) or _NOTE_SIGN.match(filled[i][0])
        is_title = " " in filled[i][0] and (i + 1 not in filled or len(filled[i]) == 1)
        return scores[i] == best, not is_note, 2 * len(filled[i]) - is_title

    return max(candidates, key=merit)


def data_rows(
    batches: Iterable[Batch], headers: Sequence[str], chosen: dict[int, Column]
) -> Iterator[Batch]:
    """The batches without empty rows and without the notes that follow the data."""
    held = None
    for batch in batches:
        batch = batch.select(_has_content(batch))
        if held is None:
            held = batch
        elif len(batch.rows) <= _limits.MARGIN_ROWS:
            held = held.followed_by(batch)
        else:
            yield held
            held = batch
    if held is not None:
        yield held.select(np.arange(len(held.rows)) < _end_of_data(held, headers, chosen))


def _has_content(batch: Batch) -> np.ndarray:
    content = np.zeros(len(batch.rows), dtype=bool)
    for cells in batch.columns.values():
        content |= cells.filled()
        if content.all():
            break
    return content


def _end_of_data(batch: Batch, headers: Sequence[str], chosen: dict[int, Column]) -> int:
    """The offset at which the closing run of notes begins."""
    start = max(len(batch.rows) - _limits.MARGIN_ROWS, 0)
    tail = {p: cells.as_text()[start:].to_pylist() for p, cells in batch.columns.items()}
    named = max(p for p, header in enumerate(headers) if header) + 1
    end = start
    for offset in range(start, len(batch.rows)):
        row = {p: texts[offset - start] for p, texts in tail.items() if texts[offset - start]}
        count = named if batch.fields is None else int(batch.fields[offset])
        if not _is_note(
            row,
            chosen,
            is_short=count < named,
            is_long=count > len(headers) and max(row) >= len(headers),
            at_margin=not any(headers[: min(row)]),
            after_gap=offset > 0 and batch.rows[offset] > batch.rows[offset - 1] + 1,
            after_note=end < offset,
        ):
            end = offset + 1
    return end


def _is_note(
    row: dict[int, str],
    chosen: dict[int, Column],
    *,
    is_short: bool,
    is_long: bool,
    at_margin: bool,
    after_gap: bool,
    after_note: bool,
) -> bool:
    """Whether a row is prose. In doubt it is data, which is then read or refused in the open."""
    first, *rest = row.values()
    words = sum(any(map(str.isalpha, word)) for word in first.split())
    label = _NOTE_LABEL.match(first)
    is_labelled = label is not None and ":" in label.group()
    is_marked = bool(label or _NOTE_SIGN.match(first))
    set_apart = after_gap or after_note
    among_numbers = {p for p, column in chosen.items() if column.kind in ("number", "year")}
    if any(_NUMERIC.fullmatch(cell) or cell.lower() in MISSING for cell in row.values()):
        # The commas of a sentence can leave a number in a field of its own.
        if is_labelled:
            return is_short or is_long or first.endswith(":") or min(row) in among_numbers
        return (is_short or is_long) and (is_marked or (is_short and set_apart and words >= 4))
    could_be_data = not (is_short or is_long or among_numbers & set(row)) and all(
        position in row or column.allow_missing for position, column in chosen.items()
    )
    if could_be_data:
        is_sentence = words >= 3 and first.endswith(".")
        looks_like_prose = is_sentence or (is_marked and (set_apart or words > 1))
        return (is_labelled and (set_apart or not rest)) or (
            not rest and (after_note or looks_like_prose)
        )
    if not (is_marked or at_margin) or (rest and not (is_marked or is_short or set_apart)):
        return False
    return is_marked or after_note or ": " in first or words >= (2 if after_gap else 3)


def refuse_unnamed(batch: Batch, positions: Iterable[int], where: str) -> None:
    """Refuse values in columns that have no header."""
    for position in positions:
        filled = batch.columns[position].filled()
        if filled.any():
            offset = int(filled.argmax())
            value = batch.columns[position].as_text()[offset].as_py()
            raise DataError(
                f"{where}, row {batch.rows[offset]}, column {position + 1}: {value[:60]!r} has "
                "no header above it. Give the column a header, or remove it."
            )
