"""Telling a file's format from its bytes, since extensions are often wrong, and unpacking it."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from scalebook._files import user_path
from scalebook.errors import DataError
from scalebook.readers import _limits

_SIGNATURES = {
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "xls": rb"\xd0\xcf\x11\xe0",
    "parquet": rb"PAR1[\x00-\x08\x0e-\x1f]",
    # Before Stata 13: the release, the byte order, and a one.
    "stata": rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01",
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh\d1AY",
    "xz": rb"\xfd7zXZ",
    "zstd": rb"\x28\xb5\x2f\xfd",
}
_PACKED = ("zip", "gzip", "bzip2", "xz", "zstd")
_EXPORT = "Export the table as CSV, Stata or Parquet."
_UNREAD = {
    rb"RD[XAB][23]\n|X\n\0\0\0": "an R data file. In R, save the table with write.csv.",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB": f"a SAS file. {_EXPORT}",
    rb"\$FL[23]@": f"an SPSS file. {_EXPORT}",
    rb"ARROW1\0|FEA1\0": f"a Feather file. {_EXPORT}",
    rb"\x80[\x04\x05]\x95": f"a Python pickle. {_EXPORT}",
    rb"PK.{28}mimetypeapplication/vnd\.oasis": "an OpenDocument file. Save it as xlsx or CSV.",
    rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ][0 ][0\0]": "a 7z, RAR or tar archive. Unpack it first.",
}
_EXTENSIONS = {
    ".xlsx": "xlsx",
    ".xlsm": "xlsx",
    ".xls": "xls",
    ".dta": "stata",
    ".parquet": "parquet",
}


@contextmanager
def unpacked(given: Path) -> Iterator[tuple[Path, str]]:
    """The file to read, and its format: "text", "xlsx", "xls", "stata" or "parquet".

    A compressed table is read from a temporary copy, since the readers pass over it several times.
    """
    path = user_path(given)
    if (found := _detect(path)) not in _PACKED:
        yield path, found
        return
    allowed = max(_limits.EXPANSION * path.stat().st_size, _limits.ALWAYS_UNPACKED_BYTES)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "table")
        with reading(path, f"a {found} file"), _stream(path, found) as stream:
            _copy(stream, copy, min(allowed, _limits.FILE_BYTES), path)
        try:
            if (found := _detect(copy)) in _PACKED:
                raise DataError(f"{path} is compressed twice. Unpack it first.")
            yield copy, found
        except DataError as error:
            raise DataError(str(error).replace(str(copy), str(path))) from None


def _detect(path: Path) -> str:
    try:
        if path.exists() and not path.is_file():
            raise DataError(f"Cannot read {path}: it is a folder or a stream, not a file.")
        _limits.check(path, path.stat().st_size, _limits.FILE_BYTES, "bytes")
        with path.open("rb") as file:
            start = file.read(512)
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}.") from None
    for mark, description in _UNREAD.items():
        if re.match(mark, start, re.DOTALL):
            raise DataError(f"{path} is {description}")
    found = next((name for name, mark in _SIGNATURES.items() if re.match(mark, start)), None)
    if found == "zip":
        with reading(path, "a workbook or a zip file"), zipfile.ZipFile(path) as archive:
            if "xl/workbook.bin" in archive.namelist():
                raise DataError(f"{path} is a binary workbook (xlsb). Save it as xlsx or CSV.")
            return "xlsx" if "xl/workbook.xml" in archive.namelist() else "zip"
    if found is None and re.search(rb"[\x01-\x08]", start):
        return _EXTENSIONS.get(path.suffix.lower(), "text")
    return found or "text"


def _stream(path: Path, packing: str) -> Any:
    if packing == "zstd":
        import pyarrow as pa

        return pa.input_stream(path, compression="zstd")
    if packing != "zip":
        return {"gzip": gzip, "bzip2": bz2, "xz": lzma}[packing].open(path)
    with zipfile.ZipFile(path) as archive:
        # A Mac adds hidden files of its own.
        names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)\.[^./]", name)]
        if len(names) != 1:
            raise DataError(
                f"{path} is a zip archive of {len(names):,} files, and not an xlsx workbook. "
                "Unpack it, and give the file that holds the table."
            )
        return archive.open(names[0])


def _copy(stream: Any, copy: Path, allowed: int, path: Path) -> None:
    with copy.open("wb", buffering=0) as file:
        while block := stream.read(1 << 20):
            if file.tell() + len(block) > allowed:
                raise DataError(
                    f"{path} unpacks to more than {allowed:,} bytes, the limit for a compressed "
                    "file of its size. Unpack it yourself."
                )
            try:
                while block:
                    block = block[file.write(block) :]
            except OSError as error:
                raise DataError(
                    f"Cannot unpack {path} in {copy.parents[1]}: {error.strerror}."
                ) from None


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
