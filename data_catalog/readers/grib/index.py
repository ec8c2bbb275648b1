"""What a GRIB file holds and where, found once and kept in the cache's folder."""

from __future__ import annotations

import contextlib
import functools
import importlib.metadata
import json
import os
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs
import xxhash

from ...files import Stamp
from .grids import describe_grid
from .headers import Header, describe
from .messages import Bytes, Field, message_of, scan

# "grids" (each as JSON), "headers", and "fields": [header, member, lead, wide, offset, length...].
# A field's lead, where it has one, overrules its header's time.
Index = dict[str, Any]

FORMAT = 1
MAX_BYTES = 256 * 2**20
# A file may change again within one tick of its file system's clock, and look the same.
SETTLING_SECONDS = 2.0

_MOST_REMEMBERED = 50_000
_ANY_LEAD = -1


class _Key(NamedTuple):
    """The messages that share a description."""

    header: bytes
    any_member: bool
    lead: int | None


_headers: dict[_Key, tuple[Header, str]] = {}
_grids: dict[bytes, str] = {}
_bytes_since_pruning = MAX_BYTES


def index_of(path: Path, stamp: Stamp, read: Bytes) -> Index:
    """The file's index: the stored one if the file is as it was then, else a new one."""
    name = xxhash.xxh3_128_hexdigest(repr((_version(), str(path), *stamp)).encode())
    stored = _folder() / f"{name}.json"
    with contextlib.suppress(OSError, ValueError):
        checksum, _, content = stored.read_bytes().partition(b"\n")
        if checksum.decode() == xxhash.xxh3_64_hexdigest(content):
            with contextlib.suppress(OSError):
                stored.touch()
            return json.loads(content)
    settled = time.time() - stamp.changed / 1e9 > SETTLING_SECONDS
    index = _build(read, stamp.size)
    if settled and Stamp.of(path) == stamp:
        with contextlib.suppress(OSError):
            _store(stored, json.dumps(index, separators=(",", ":")).encode())
    return index


def _build(read: Bytes, size: int) -> Index:
    grids: dict[str, int] = {}
    headers: list[Header] = []
    places: dict[_Key, int] = {}
    fields = []
    for field in scan(read, size):
        key, (header, grid) = _described(field, read)
        if key not in places:
            places[key] = len(headers)
            headers.append(header | {"grid": grids.setdefault(grid, len(grids))})
        member = field.member if key.any_member else header["member"]
        lead = field.lead if key.lead == _ANY_LEAD else None
        spans = [number for span in field.spans for number in span]
        fields.append([places[key], member, lead, int(field.wide), *spans])
    return {"grids": list(grids), "headers": headers, "fields": fields}


def _described(field: Field, read: Bytes) -> tuple[_Key, tuple[Header, str]]:
    """A field's header and grid, and the key that they are remembered under.

    ecCodes takes milliseconds to describe a message, but most of an ensemble's differ only in the
    member and the lead. Once it has confirmed how we read these two, the others need no ecCodes.
    """
    headers = {False: field.header}
    if (at := field.member_at) is not None and field.member not in (0, 255):
        headers = {True: field.header[:at] + field.header[at + 1 :]} | headers
    for any_member, content in headers.items():
        for lead in (_ANY_LEAD, field.lead):
            if known := _headers.get(key := _Key(content, any_member, lead)):
                return key, known
    header, _ = known = _ask_eccodes(field, read)
    start, _, valid, period, *_ = header["numbers"]
    any_member = True in headers and header["member"] == field.member
    lead = _ANY_LEAD if period is None and valid - start == field.lead else field.lead
    if len(_headers) > _MOST_REMEMBERED:
        _headers.clear()
        _grids.clear()
    _headers[key := _Key(headers[any_member], any_member, lead)] = known
    return key, known


def _ask_eccodes(field: Field, read: Bytes) -> tuple[Header, str]:
    from .library import opened

    with opened(message_of(read, field.spans)) as message:
        if (grid := _grids.get(field.grid)) is None:
            grid = _grids[field.grid] = json.dumps(describe_grid(message))
        return describe(message, field.header), grid


@functools.cache
def _version() -> str:
    """Changes with the format, with ecCodes' tables and with the code that fills an index."""
    code = b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))
    return f"{FORMAT} {importlib.metadata.version('eccodes')} {xxhash.xxh3_64_hexdigest(code)}"


def _folder() -> Path:
    cache = os.environ.get("ENSEMBLESCOPE_CACHE") or platformdirs.user_cache_dir("ensemblescope")
    return Path(cache).expanduser() / "index"


def _store(stored: Path, content: bytes) -> None:
    global _bytes_since_pruning
    stored.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=stored.parent, suffix=".part", delete=False) as file:
        file.write(xxhash.xxh3_64_hexdigest(content).encode() + b"\n" + content)
    Path(file.name).replace(stored)
    # Listing the folder for every one of a thousand files would cost more than indexing them.
    _bytes_since_pruning += len(content)
    if _bytes_since_pruning > MAX_BYTES / 10:
        _bytes_since_pruning = 0
        _prune(stored.parent, int(0.9 * MAX_BYTES))


def _prune(folder: Path, most_bytes: int) -> None:
    """Remove the indexes that were used longest ago."""
    stamps = {file: Stamp.of(file) for file in folder.iterdir()}
    total = 0
    for file in sorted(stamps, key=lambda file: -stamps[file].modified):
        total += stamps[file].size
        if total > most_bytes:
            file.unlink(missing_ok=True)
