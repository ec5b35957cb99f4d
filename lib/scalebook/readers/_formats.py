"""Telling file formats apart by their first bytes, since extensions are often wrong."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scalebook.errors import DataError
from scalebook.readers import _limits

_SIGNATURES = {
    "xlsx": rb"PK(\x03\x04|\x05\x06)",
    "xls": rb"\xd0\xcf\x11\xe0",
    "parquet": rb"PAR1[\x00-\x08\x0e-\x1f]",
    # Before Stata 13: the release, the byte order, and a one.
    "stata": rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01",
    "compressed": rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf",
}
_EXTENSIONS = {
    ".xlsx": "xlsx",
    ".xlsm": "xlsx",
    ".xls": "xls",
    ".dta": "stata",
    ".parquet": "parquet",
}


def detect_format(path: Path) -> str:
    """One of "text", "xlsx", "xls", "stata" and "parquet"."""
    try:
        if path.exists() and not path.is_file():
            raise DataError(f"Cannot read {path}: it is a folder or a stream, not a file.")
        _limits.check(path, path.stat().st_size, _limits.FILE_BYTES, "bytes")
        with path.open("rb") as file:
            start = file.read(512)
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}.") from None
    found = next((name for name, mark in _SIGNATURES.items() if re.match(mark, start)), None)
    if found == "compressed":
        raise DataError(f"{path} is compressed. Unpack it first.")
    if found is None and re.search(rb"[\x01-\x08]", start):
        return _EXTENSIONS.get(path.suffix.lower(), "text")
    return found or "text"


@contextmanager
def reading(path: Path, description: str) -> Iterator[None]:
    """Name the file when a library fails on it. A damaged file can raise almost anything."""
    try:
        yield
    except DataError:
        raise
    except Exception as error:
        raise DataError(
            f"Cannot read {path} as {description} ({str(error)[:200] or type(error).__name__}). "
            "It may be damaged or protected by a password. Save it again, or as CSV."
        ) from error
