"""Decoding text files as editors and spreadsheets save them."""

import codecs
import contextlib
import io
import re
from pathlib import Path
from typing import BinaryIO

from scalebook.errors import DataError
from scalebook.readers._advice import offer

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# An accented letter in UTF-8, or a run of accents that is a word in another script.
_NOT_WESTERN = re.compile(rb"\xc3[\x80-\xbf]|[\xa1-\xff]{4,8}|(?:[\x81-\x83][\x40-\xfc]){3}")
_COMMENT = re.compile(rb"(?<!\S)#[^\r\n]*")


def read_text(path: Path, max_bytes: int, has_comments: bool = False) -> str:
    """The file's text, with any byte-order mark removed and line ends made "\\n".

    Comments after a # may be in any code page, since nobody reads them.
    """
    try:
        with path.open("rb") as file:
            content = file.read(max_bytes + 1)
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}.") from None
    if len(content) > max_bytes:
        raise DataError(f"{path} is larger than the limit of {max_bytes:,} bytes.")
    encoding = _find_encoding(io.BytesIO(content))
    if encoding is None:
        raise DataError(f"{path} is not text in UTF-8, UTF-16 or cp1252. Save it as UTF-8.")
    if encoding == "cp1252":
        read = _COMMENT.sub(b"", content) if has_comments else content
        if not read.decode(errors="ignore").isascii():
            raise DataError(
                f"{path} mixes UTF-8 with another encoding, or is in a code page other than "
                "cp1252. Save it again as UTF-8."
            )
        _refuse_other_code_pages(path, io.BytesIO(read))
    return content.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")


def require_encoding(name: str) -> None:
    try:
        b" ".decode(name, "ignore")
    except (LookupError, ValueError):
        raise DataError(f"{name!r} is not an encoding. Try utf-8 or cp1252.") from None


def detect_encoding(path: Path, given: str | None) -> str:
    """The encoding of a table in text."""
    advice = offer("encoding", "Or set {} to its encoding, such as cp1251 or cp932.")
    with path.open("rb") as file:
        encoding = _find_encoding(file, given)
        if encoding is None:
            file.seek(0)
            if b"\0" in (start := file.read(1 << 20)) and not re.search(rb"[\x01-\x08]", start):
                advice += " It has NUL characters: if they only pad its cells, remove them."
            raise DataError(
                f"{path} is not text in {given or 'UTF-8, UTF-16 or cp1252'}, nor an Excel, "
                f"Stata or Parquet file. Save it as CSV in UTF-8.{advice}"
            )
        if encoding == "cp1252" and given is None:
            file.seek(0)
            _refuse_other_code_pages(path, file, advice)
    return encoding


def _refuse_other_code_pages(path: Path, file: BinaryIO, advice: str = "") -> None:
    """Nearly any bytes decode as cp1252, so check that the result looks like Western text."""
    line = 1
    while block := file.read(1 << 20):
        if found := not block.isascii() and _NOT_WESTERN.search(block):
            line += block.count(b"\n", 0, found.start())
            raise DataError(
                f"{path}, line {line}: the file is not all UTF-8, and in cp1252 it would have "
                f"{found.group().decode('cp1252')!r}. Save it as UTF-8.{advice}"
            )
        line += block.count(b"\n")


def _find_encoding(file: BinaryIO, given: str | None = None) -> str | None:
    """The first likely encoding in which the whole file is text, if any."""
    for encoding in _candidates(file.read(4), given):
        file.seek(0)
        blocks = iter(lambda: file.read(1 << 20), b"")
        with contextlib.suppress(UnicodeError):
            if not any("\0" in text for text in codecs.iterdecode(blocks, encoding)):
                return encoding
    return None


def _candidates(start: bytes, given: str | None) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return (encoding,)  # a byte-order mark says more than the option does
    if given is not None:
        return (given,)
    if b"\0" in start[:2]:
        return ("utf-16-be" if start[0] == 0 else "utf-16-le",)
    return ("utf-8", "cp1252")
