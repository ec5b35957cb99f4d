"""CSV and TSV files, read a block at a time so that memory does not grow with the text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from scalebook.errors import DataError
from scalebook.readers import _limits
from scalebook.readers._batches import Batch, Cells, Source, cell_text, trimmed
from scalebook.readers._columns import Request
from scalebook.readers._layout import data_rows, find_header, refuse_unnamed
from scalebook.readers._text import detect_encoding

BLOCK_CHARACTERS = 4_000_000
# In a tie the comma loses, because it also occurs inside numbers and titles.
_DELIMITERS = "\t;|,"
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\n?', re.IGNORECASE)


class DelimitedFile:
    """A text file whose encoding and delimiter have been worked out."""

    def __init__(self, path: Path, encoding: str | None, request: Request | None = None) -> None:
        self.path = path
        # The csv module stops at 131,072 characters in a cell, and has no limit for one reader.
        csv.field_size_limit(max(csv.field_size_limit(), _limits.LINE_CHARACTERS))
        self.encoding = detect_encoding(path, encoding)
        with self._open() as file:
            sample = file.read(_limits.LINE_CHARACTERS)
        if re.match(r"\s*(<[!?a-zA-Z]|\[?\s*\{\s*\")", sample):
            raise DataError(f"{path} holds HTML, XML or JSON. Save the table as CSV or xlsx.")
        lines = list(islice(io.StringIO(sample), _limits.MARGIN_ROWS))
        declared = _DECLARATION.fullmatch(lines[0]) if lines else None
        self._preamble = 1 if declared else 0
        self.delimiter = declared.group(1) if declared else _delimiter(lines, request)

    def grid(self) -> list[list[str | None]]:
        _limits.check(self.path, self.path.stat().st_size, _limits.GRID_BYTES, "bytes")
        rows, width = [], 1
        with self._open() as file:
            for record in self._all_records(file):
                rows.append([cell or None for cell in record])
                width = max(width, len(record))
                _limits.check(self.path, len(rows) * width, _limits.GRID_CELLS, "cells")
        return rows

    def source(self, request: Request) -> Source:
        where = str(self.path)
        with self._open() as file:
            records = islice(self._all_records(file), _limits.MARGIN_ROWS)
            head = [[cell_text(cell) for cell in record] for record in records]
        index = find_header(head, request, where)
        headers = head[index]
        _limits.check_shape(where, 1, len(headers))
        chosen = request.match(headers, f"{where}, row {index + 1}")
        named = max(position for position, header in enumerate(headers) if header) + 1
        # Some programs end every data line, or only the header, with a delimiter.
        complete = (row for row in head[index + 1 :] if any(row) and len(row) >= named)
        counts = Counter(len(row) for row in complete if not any(row[len(headers) :]))
        usual = max(counts, key=lambda n: (counts[n], n == len(headers)), default=len(headers))
        width = max(usual, len(headers))
        unnamed = [p for p in range(width) if p >= len(headers) or not headers[p]]
        if request.other is None:
            unnamed = [position for position in unnamed if position >= named]

        def batches() -> Iterator[Batch]:
            for batch in data_rows(self._blocks(index + 1, usual, width), headers, chosen):
                self._refuse_ragged(batch, usual)
                refuse_unnamed(batch, unnamed, where)
                yield batch

        return Source(where, headers, chosen, batches, self.delimiter)

    def _open(self) -> TextIO:
        return self.path.open(encoding=self.encoding)

    def _lines(self, file: TextIO) -> Iterator[str]:
        while line := file.readline(_limits.LINE_CHARACTERS + 1):
            _limits.check(self.path, len(line), _limits.LINE_CHARACTERS, "characters in one line")
            yield line

    def _all_records(self, file: TextIO) -> Iterator[list[str]]:
        """Every row. A `sep=` line counts as an empty one, so rows keep their line numbers."""
        lines = islice(self._lines(file), self._preamble, None)
        return self._records(chain(["\n"] * self._preamble, lines), 0)

    def _records(self, lines: Iterable[str], row: int) -> Iterator[list[str]]:
        taken: list[str] = []

        def feed() -> Iterator[str]:
            for line in lines:
                taken.append(line)
                yield line
            taken.append("")

        dialect: dict[str, Any] = {"delimiter": self.delimiter, "skipinitialspace": True}
        try:
            # Official files put spaces after closing quotes, so the parse is lenient. A record
            # that runs past its line may have swallowed other rows, and is checked strictly.
            for record in csv.reader(feed(), **dialect):
                if len(taken) > 1:
                    tight = [re.sub('" +', '"', line) for line in taken]
                    next(csv.reader(tight, strict=True, **dialect))
                taken.clear()
                row += 1
                yield record
        except csv.Error as error:
            raise DataError(
                f"{self.path}, row {row + 1}: a quotation mark is not closed ({error}). Quote "
                'the whole cell, and write "" for a mark inside it.'
            ) from None

    def _blocks(self, row: int, usual: int, width: int) -> Iterator[Batch]:
        """The rows after `row`, as `width` columns and one more for whatever lies beyond."""
        with self._open() as file:
            for _ in islice(self._all_records(file), row):
                pass
            while block := file.read(BLOCK_CHARACTERS):
                block += next(self._lines(file), "")
                columns = self._parse_regular(block, usual)
                if columns is None:
                    columns, fields = self._parse_irregular(block, file, row, width)
                else:
                    fields = np.full(len(columns[0]), usual)
                columns += [pa.repeat("", len(fields))] * (width + 1 - len(columns))
                rows = np.arange(row + 1, row + 1 + len(fields))
                row += len(fields)
                _limits.check_shape(self.path, row, width)
                yield Batch(rows, {p: Cells(trimmed(c)) for p, c in enumerate(columns)}, fields)

    def _parse_regular(self, block: str, count: int) -> list[pa.Array] | None:
        """Arrow's fast parse, if every line has `count` fields and every quote is in order."""
        content = block.encode()
        if '"' in block:
            delimiter = f"\\x{{{ord(self.delimiter):x}}}"
            field = f'(?:"(?:[^"]|"")*"|[^"\\n{delimiter}]*)'
            pattern = f"^{field}(?:[\\n{delimiter}]{field})*$"
            if not pc.match_substring_regex(pa.scalar(content), pattern).as_py():
                return None
        names = [str(position) for position in range(count)]
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(content),
                pyarrow.csv.ReadOptions(
                    column_names=names, use_threads=False, block_size=len(content) + 1
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=self.delimiter, newlines_in_values=True, ignore_empty_lines=False
                ),
                pyarrow.csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.string()), check_utf8=False
                ),
            )
        except ValueError:
            return None
        return [column.combine_chunks() for column in table.columns]

    def _parse_irregular(
        self, block: str, file: TextIO, row: int, width: int
    ) -> tuple[list[pa.Array], np.ndarray]:
        """The slower parse, which reads on in the file if the block ends inside a quoted cell."""
        text = io.StringIO(block)
        records, fields = [], []
        for record in self._records(chain(text, self._lines(file)), row):
            fields.append(len(record))
            padding = [""] * (width - len(record))
            records.append([*record[:width], *padding, "".join(record[width:])])
            _limits.check(
                self.path, len(records) * width, _limits.GRID_CELLS, "cells on short rows"
            )
            if text.tell() == len(block):
                break
        return [pa.array(c, pa.string()) for c in zip(*records, strict=True)], np.array(fields)

    def _refuse_ragged(self, batch: Batch, expected: int) -> None:
        assert batch.fields is not None
        ragged = batch.fields != expected
        if ragged.any():
            offset = int(ragged.argmax())
            count = batch.fields[offset]
            start = batch.columns[0].as_text()[offset].as_py()[:60]
            fix = (
                f"Put quotation marks around a cell that contains {self.delimiter!r}."
                if count > expected
                else "Complete the row, or remove it if it is not data."
            )
            raise DataError(
                f"{self.path}, row {batch.rows[offset]}: the row that starts with {start!r} has "
                f"{count} {'field' if count == 1 else 'fields'}, but the table has {expected}. "
                + fix
            )


def _delimiter(lines: list[str], request: Request | None) -> str:
    """The delimiter that reveals the most wanted headers, and then the most even rows."""

    def merit(delimiter: str) -> tuple[int, int, bool]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows.extend(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        split = [row for row in rows if len(row) > 1]
        even = max(Counter(map(len, split)).values(), default=0)
        found = max(map(request.score, split), default=0) if request else 0
        return found, even, not split and delimiter == ","

    return max(_DELIMITERS, key=merit)
