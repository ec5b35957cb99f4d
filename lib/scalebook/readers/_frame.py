"""Assembling a data frame from an opened table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scalebook._warnings import warn
from scalebook.errors import DataError
from scalebook.readers._batches import UNCALCULATED, Batch, CellProblem, Source
from scalebook.readers._columns import Column
from scalebook.readers._labels import warn_of_two_spellings
from scalebook.readers._numbers import contains, find_convention
from scalebook.readers._values import convert

_WHOLE_WITH_POINT = r"^(0|-?[1-9]\d*)[.,](?:0{1,2}|0{4,})$"  # 1.000 may be a thousand


def build_frame(source: Source, decimal: str | None, unique: Sequence[str]) -> pd.DataFrame:
    convention = find_convention(source, decimal)
    rows = []
    parts: dict[int, list[Any]] = {position: [] for position in source.chosen}
    for batch in source.batches():
        rows.append(batch.rows)
        for position, column in source.chosen.items():
            try:
                parts[position].append(convert(batch.columns[position], column, convention))
            except CellProblem as problem:
                raise DataError(_describe(problem, source, batch, position)) from None
    if not sum(map(len, rows)):
        raise DataError(f"{source.where} has headers but no rows of data.")
    # Popping frees each column's pieces before the next is joined.
    columns = {c.name: _join(parts.pop(position), c) for position, c in source.chosen.items()}
    frame = pd.DataFrame(columns, copy=False)
    frame.index = pd.Index(np.concatenate(rows), name="row")
    _refuse_duplicates(frame, [name for name in unique if name in frame], source.where)
    for caution in source.cautions:
        warn(caution)
    for column in source.chosen.values():
        if column.kind in ("text", "code"):
            warn_of_two_spellings(column.name, pd.Index(frame[column.name].unique()).dropna())
    return frame


def _describe(problem: CellProblem, source: Source, batch: Batch, position: int) -> str:
    text = batch.columns[position].as_text()[problem.offset].as_py()
    value = "the cell" if text in ("", UNCALCULATED) else repr(text[:60])
    return (
        f"{source.where}, row {batch.rows[problem.offset]}, "
        f"column {source.headers[position]!r}: {value} {problem.reason}"
    )


def _join(parts: list[Any], column: Column) -> Any:
    if column.kind in ("text", "code", "mixed"):
        text = pa.chunked_array(parts, pa.string())
        return (_whole_codes(text, column.name) if column.kind == "code" else text).to_pandas()
    values = np.concatenate(parts)
    if column.kind == "year":
        return pd.array(values, dtype="Int64") if column.allow_missing else values.astype(np.int64)
    return values


def _whole_codes(text: pa.ChunkedArray, name: str) -> pa.ChunkedArray:
    """10.0 as 10: pandas writes whole numbers so in a column that has a gap."""
    if not any(contains(chunk, ".,") for chunk in text.chunks):
        return text
    whole = pc.replace_substring_regex(text, _WHOLE_WITH_POINT, r"\1")
    typed = text.unique().drop_null()
    plain = pd.Index(pc.replace_substring_regex(typed, _WHOLE_WITH_POINT, r"\1").to_pandas())
    if plain.is_unique:
        return whole
    # In a classification with codes such as 10.1, the division 12 and the group 12.0 both exist.
    if pc.any(pc.match_substring_regex(whole, r"^\d+[.,]\d+$")).as_py():
        return text
    first, second = typed.filter(plain == plain[plain.duplicated()][0]).to_pylist()[:2]
    warn(f"In column {name!r}, spellings such as {first!r:.60} and {second!r:.60} are read as one.")
    return whole


def _refuse_duplicates(frame: pd.DataFrame, keys: list[str], where: str) -> None:
    if not keys:
        return
    complete = frame[keys].dropna()
    repeated = complete.index[complete.duplicated()]
    if len(repeated):
        values = {key: complete.at[repeated[0], key] for key in keys}
        same = np.all([complete[key] == value for key, value in values.items()], axis=0)
        shown = " and ".join(
            f"{key} {value!r}" if isinstance(value, str) else f"{key} {value}"
            for key, value in values.items()
        )
        more = f" In all, {len(repeated):,} rows repeat an earlier one." * (len(repeated) > 1)
        raise DataError(
            f"{where}, row {repeated[0]}: duplicate of row {complete.index[same.argmax()]}, "
            f"which also has {shown}. Keep one row for each {' and '.join(keys)}.{more}"
        )
