"""Parquet and Stata files, which store names and types with their columns."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scalebook.errors import DataError
from scalebook.readers import _limits
from scalebook.readers._batches import Batch, Cells, Source, cell_text, trimmed
from scalebook.readers._columns import Column, Request
from scalebook.readers._formats import reading
from scalebook.readers._numbers import is_missing, is_number
from scalebook.readers._values import is_year

BATCH_ROWS = 100_000
_BATCH_BYTES = 100_000_000


def parquet_source(path: Path, request: Request) -> Source:
    import pyarrow.parquet as pq

    # This registers pandas' period type. Without it, the year 2001 would arrive as 31.
    pa.array(pd.PeriodIndex([], freq="Y"))
    with reading(path, "a Parquet file"), pq.ParquetFile(path) as file:
        metadata, schema = file.metadata, file.schema_arrow
        _limits.check_shape(path, metadata.num_rows, len(schema))
        groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
        chunks = [group.column(index) for group in groups for index in range(group.num_columns)]
        ranges = _range_indexes(schema)
    expanded = sum(chunk.total_uncompressed_size for chunk in chunks)
    _limits.check(path, expanded, _limits.FILE_BYTES, "bytes once expanded")
    names = [*schema.names, *ranges]
    # pandas stores an index without a name under this one.
    headers = ["" if name.startswith("__index_level_") else name.strip() for name in names]
    chosen = request.match(headers, str(path))
    wanted = [names[position] for position in chosen]
    stored = [name for name in wanted if name not in ranges]
    for name in stored:
        if pa.types.is_nested(schema.field(name).type):
            raise _wrong_type(path, name, schema.field(name).type)
    # As dictionaries, repeated strings can be measured before they are expanded.
    undictionaried = {chunk.path_in_schema for chunk in chunks if not chunk.has_dictionary_page}
    coded = [name for name in stored if name not in undictionaried]

    def arrays() -> Iterator[list[pa.Array]]:
        with (
            reading(path, "a Parquet file"),
            pq.ParquetFile(path, read_dictionary=coded, pre_buffer=False) as file,
        ):
            start = 0
            for batch in file.iter_batches(BATCH_ROWS, columns=stored, use_threads=False):
                rows = np.arange(start, start + len(batch))
                start += len(batch)
                index = {name: pa.array(r.start + r.step * rows) for name, r in ranges.items()}
                yield [index[name] if name in index else batch.column(name) for name in wanted]

    return Source(str(path), headers, chosen, lambda: _batches(path, arrays(), headers, chosen))


def _range_indexes(schema: pa.Schema) -> dict[str, range]:
    """pandas stores an index of consecutive years as its two ends, not as a column."""
    return {
        str(index["name"]): range(index["start"], index["stop"], index["step"])
        for index in (schema.pandas_metadata or {}).get("index_columns", ())
        if isinstance(index, dict) and index["name"] not in (None, *schema.names)
    }


def _wrong_type(path: Path, name: str, kind: pa.DataType) -> DataError:
    return DataError(
        f"{path}, column {name!r}: values of type {kind} cannot be read. Store numbers, dates "
        "or text."
    )


@contextmanager
def _open_stata(path: Path, encoding: str | None, **options: Any) -> Iterator[Any]:
    options |= {"iterator": True, "convert_categoricals": False, "compression": None}
    with reading(path, "a Stata file"), pd.read_stata(path, **options) as reader:
        reader.variable_labels()  # reads the header
        # Before Stata 14, a file is in its computer's code page, which pandas takes for Latin-1.
        if encoding and reader._encoding != "utf-8":
            reader._encoding = encoding
        yield reader


def stata_source(path: Path, request: Request, encoding: str | None) -> Source:
    with _open_stata(path, encoding) as reader:
        headers = list(reader.variable_labels())
        # pandas has no public row count, and no public link from a variable to its labels.
        count, label_sets = reader._nobs, reader._lbllist
        _limits.check_shape(path, count, len(headers))
        defined = reader.value_labels() if any(label_sets) else {}
    chosen = request.match(headers, str(path))
    wanted = [headers[position] for position in chosen]
    step = max(min(BATCH_ROWS, _BATCH_BYTES * (count or BATCH_ROWS) // path.stat().st_size), 1)

    def frames(columns: list[str]) -> Iterator[pd.DataFrame]:
        with _open_stata(path, encoding, columns=columns, chunksize=step) as reader:
            yield from reader

    labelled = [position for position in chosen if label_sets[position] in defined]
    used: dict[str, set[str]] = {headers[position]: set() for position in labelled}
    for frame in frames(list(used)) if used else ():
        for name, codes in frame.select_dtypes("number").items():
            used[name].update(cell_text(x) for x in codes.unique().tolist() if x % 1 == 0)
    shown, cautions = {}, []
    for position in labelled:
        name, column = headers[position], chosen[position]
        labels = {str(code): cell_text(x) for code, x in defined[label_sets[position]].items()}
        labels = {code: x for code, x in labels.items() if x and code in used[name]}
        shown[name], hidden = _labels_to_read(labels, used[name], column)
        if hidden:
            listing = ", ".join(f"{code} ({labels[code][:40]!r})" for code in hidden[:5])
            cautions.append(
                f"Column {name!r} is read by its stored values, though some have labels: {listing}"
                f"{', ...' * (len(hidden) > 5)}. Recode any that is not a true {column.kind}, such "
                "as a code for no answer."
            )

    def batches() -> Iterator[Batch]:
        arrays = ([_stata_array(x[n], shown.get(n)) for n in wanted] for x in frames(wanted))
        return _batches(path, arrays, headers, chosen)

    return Source(str(path), headers, chosen, batches, cautions=tuple(cautions))


def _labels_to_read(
    labels: dict[str, str], used: set[str], column: Column
) -> tuple[dict[str, str], list[str]]:
    """The value labels that replace their codes, and the other codes that deserve a warning."""
    if column.kind not in ("number", "year"):
        names = Counter([*labels.values(), *(used - labels.keys())])
        return {code: x if names[x] == 1 else f"{x} ({code})" for code, x in labels.items()}, []
    are_years = column.kind == "year"
    labels = {code: label for code, label in labels.items() if label != code}
    # `encode`, used in place of `destring`, leaves the true values in the labels.
    if any(map(is_year if are_years else is_number, labels.values())):
        return labels, []
    missing = {code: x for code, x in labels.items() if is_missing(x) and x.lower() != "none"}
    return missing, [x for x in labels if x not in missing and not (are_years and is_year(x))]


def _stata_array(column: pd.Series, labels: dict[str, str] | None) -> pa.Array:
    array = pa.array(column.astype("category") if column.dtype == object else column)
    array = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
    if not labels:
        return array
    codes = array.dictionary_encode()
    text = [labels.get(code, code) for code in _cells(codes.dictionary).as_text().to_pylist()]
    return pa.DictionaryArray.from_arrays(codes.indices, pa.array(text, pa.string()))


def _batches(
    path: Path, blocks: Iterable[list[pa.Array]], headers: list[str], positions: Iterable[int]
) -> Iterator[Batch]:
    count = characters = 0
    for arrays in blocks:
        if not arrays:
            return
        rows = np.arange(count + 1, count + 1 + len(arrays[0]))
        count += len(rows)
        characters += sum(map(_text_bytes, arrays))
        _limits.check_shape(path, count, len(headers))
        _limits.check(path, characters, _limits.GRID_BYTES, "bytes of text once expanded")
        columns = {}
        for position, array in zip(positions, arrays, strict=True):
            try:
                columns[position] = _cells(array)
            except pa.ArrowException:
                raise _wrong_type(path, headers[position], array.type) from None
        batch = Batch(rows, columns)
        yield batch.select(np.any([cells.filled() for cells in columns.values()], axis=0))


def _text_bytes(array: pa.Array) -> int:
    if not pa.types.is_dictionary(array.type):
        return array.nbytes if pa.types.is_string(array.type) else 0
    if pa.types.is_primitive(array.type.value_type):
        return 0
    return pc.sum(pc.binary_length(array.dictionary).take(array.indices)).as_py() or 0


def _cells(array: pa.Array) -> Cells:
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    if getattr(array.type, "extension_name", None) == "pandas.period":
        periods = pd.PeriodDtype(array.type.freq).__from_arrow__(array)
        array = pa.array(list(periods.strftime(None)), pa.string(), from_pandas=True)
    if pa.types.is_integer(array.type):
        return Cells(numbers=array)
    if pa.types.is_decimal(array.type):
        text = array.cast(pa.string())
        return Cells(trimmed(text), text.cast(pa.float64()))
    if pa.types.is_floating(array.type):
        numbers = array.cast(pa.float64())
        if array.type == pa.float32():
            # Single precision holds 0.1 as 0.10000000149; its shortest spelling is what was meant.
            shortest = array.cast(pa.string()).cast(pa.float64())
            numbers = pc.if_else(pc.equal(pc.floor(numbers), numbers), numbers, shortest)
        return Cells(numbers=pc.if_else(pc.is_nan(numbers), None, numbers))
    if pa.types.is_timestamp(array.type):
        array = pc.replace_substring_regex(array.cast(pa.string()), r" 00:00:00(\.0+)?$", "")
    return Cells(trimmed(array.cast(pa.string())))
