"""Parquet and Stata files, which store names and types with their columns."""

import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from scalebook.errors import DataError
from scalebook.readers import _limits
from scalebook.readers._batches import Batch, Cells, Source, cell_text, trimmed
from scalebook.readers._columns import Request
from scalebook.readers._formats import reading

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


def stata_source(path: Path, request: Request) -> Source:
    with reading(path, "a Stata file"), pd.read_stata(path, iterator=True) as reader:
        headers = list(reader.variable_labels())
        # pandas has no public row count. Without it, rows are counted as they arrive.
        count = getattr(reader, "_nobs", 0)
    _limits.check_shape(path, count, len(headers))
    chosen = request.match(headers, str(path))
    wanted = [headers[position] for position in chosen]
    step = max(min(BATCH_ROWS, _BATCH_BYTES * (count or BATCH_ROWS) // path.stat().st_size), 1)

    def arrays() -> Iterator[list[pa.Array]]:
        with (
            reading(path, "a Stata file"),
            pd.read_stata(path, columns=wanted, chunksize=step) as reader,
        ):
            while True:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", pd.errors.CategoricalConversionWarning)
                    frame = next(reader, None)
                if frame is None:
                    return
                yield [_stata_array(frame[name]) for name in wanted]

    return Source(str(path), headers, chosen, lambda: _batches(path, arrays(), headers, chosen))


def _stata_array(column: pd.Series) -> pa.Array:
    """A variable as Stata shows it: with its value labels, where it has them."""
    if column.dtype == object:
        column = column.astype("category")
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy()
        labels = pa.array(map(cell_text, column.cat.categories), pa.string())
        return pa.DictionaryArray.from_arrays(codes, labels, mask=codes < 0)
    array = pa.array(column)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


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
