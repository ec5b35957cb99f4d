"""Decoding text files as editors and spreadsheets save them."""

import codecs
from pathlib import Path

from scalebook.errors import DataError

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(path: Path, max_bytes: int) -> str:
    """The file's text, with any byte-order mark removed and line ends made "\\n"."""
    try:
        with path.open("rb") as file:
            content = file.read(max_bytes + 1)
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}.") from None
    if len(content) > max_bytes:
        raise DataError(f"{path} is larger than the limit of {max_bytes:,} bytes.")
    for encoding in candidate_encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == "cp1252" and not content.decode(errors="ignore").isascii():
            raise DataError(f"{path} mixes UTF-8 with another encoding. Save it again as UTF-8.")
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise DataError(f"{path} is not text in UTF-8, UTF-16 or cp1252. Save it as UTF-8.")


def candidate_encodings(start: bytes) -> tuple[str, ...]:
    """The encodings to try, in order, for a file that begins with these bytes."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return (encoding,)
    if b"\0" in start[:2]:
        return ("utf-16-be" if start[0] == 0 else "utf-16-le",)
    return ("utf-8", "cp1252")
