"""The one place where a user's text file becomes a string, however it was saved."""

from __future__ import annotations

import codecs
import gzip
import zlib
from dataclasses import dataclass
from pathlib import Path

from data_catalog.errors import DataError

MAX_BYTES = 128 * 2**20
_HEAD_BYTES = 2**16

# UTF-32 comes first, since its little-endian mark begins like UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Windows-1252 for each byte that is not UTF-8, so that one stray byte spoils nothing else.
_STRAY_BYTES = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}


@dataclass(frozen=True)
class Text:
    """A file's content with "\\n" for line ends, and a note if its encoding was a guess."""

    content: str
    notes: tuple[str, ...] = ()


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    """A file's bytes, unpacked if gzipped. Refuses an empty file, and one past `limit`."""
    data = head_bytes(path, limit + 1)
    if len(data) > limit:
        raise DataError(f"{path}: holds more than {limit / 2**20:g} MB, the limit for its kind.")
    if not data:
        raise DataError(f"{path}: the file is empty.")
    return data


def head_bytes(path: Path, count: int = _HEAD_BYTES) -> bytes:
    """The first `count` bytes, unpacked if gzipped."""
    try:
        with path.open("rb") as file:
            packed = file.read(2) == b"\x1f\x8b"
            file.seek(0)
            return (gzip.GzipFile(fileobj=file) if packed else file).read(count)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise DataError(f"{path}: the gzip archive is truncated or damaged ({error}).") from error
    except OSError as error:
        raise DataError(f"{path}: cannot be read ({error.strerror}).") from error


def read_text(path: Path, *, encoding: str | None = None, limit: int = MAX_BYTES) -> Text:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-8, else as Windows-1252."""
    data = read_bytes(path, limit)
    declared = _marked_encoding(data) or encoding
    notes: tuple[str, ...] = ()
    try:
        content = data.decode(declared or "utf-8")
    except LookupError:
        raise DataError(f"{path}: there is no text encoding called {encoding!r}.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if declared:
            raise DataError(f"{path}, line {line}: not valid {declared} text.") from None
        content = data.decode(errors="surrogateescape").translate(_STRAY_BYTES)
        notes = (
            f"{path.name} is not UTF-8 (line {line}), and was read as Windows-1252. "
            "If names look wrong, save it as UTF-8.",
        )
    content = _tidy(content)
    if "\0" in content:
        raise DataError(f"{path}: not a text file, since it holds zero bytes.")
    return Text(content, notes)


def head_text(path: Path) -> str:
    """The beginning of a file, decoded leniently: enough to tell what it holds. "" if binary."""
    data = head_bytes(path)
    content = _tidy(data.decode(_marked_encoding(data) or "utf-8", errors="replace"))
    return "" if "\0" in content else content


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of its ASCII characters.
    even, odd = data[0:200:2], data[1:200:2]
    if odd.count(0) > len(odd) / 2 and 0 not in even:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and 0 not in odd:
        return "utf-16-be"
    return None


def _tidy(content: str) -> str:
    # Marks also turn up inside files that were joined, and DOS ended a file with Ctrl-Z.
    content = content.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a\0")
    content = content.replace("\xa0", " ").replace("\u202f", " ")
    return content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
