"""The cache's second layer: a file an entry, which processes and machines may share."""

import contextlib
import functools
import logging
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import filelock
import numpy as np

from ..folders import cache_folder
from ._format import decode, encode
from ._limits import disk_limit
from ._memory import MISSING

_log = logging.getLogger("ensemblescope.cache")
_ABANDONED_AFTER = 3600  # seconds: by then the writer of a partial file or a lock has died
_written_since_trim: dict[Path, int] = {}


def fetch(key: str, compute: Callable[[], Any]) -> Any:
    """The entry of a key, computed and stored first where no process has done so."""
    path = cache_folder() / "results" / key
    if (result := _read(path)) is not MISSING:
        return result
    with contextlib.ExitStack() as held:
        # The system frees the lock of a killed process. Without a lock the work is only doubled.
        with contextlib.suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            held.enter_context(filelock.FileLock(path.with_suffix(".lock"), timeout=600))
            held.callback(_remove, path.with_suffix(".lock"))
        if (result := _read(path)) is MISSING:
            result = compute()
            _write(path, result)
    return result


def _read(path: Path) -> Any:
    try:
        result = decode(np.fromfile(path, np.uint8))
    except OSError:
        return MISSING
    except ValueError as error:
        _log.warning("Ignoring the cache entry %s: %s.", path.name, error)
        return MISSING
    with contextlib.suppress(OSError):
        os.utime(path)  # marks it as recently used
    return result


def _write(path: Path, result: Any) -> None:
    pieces = encode(result)
    size = sum(len(piece) for piece in pieces)
    if size > disk_limit() // 2:
        return
    partial = None
    try:
        handle, name = tempfile.mkstemp(".partial", dir=path.parent)
        partial = Path(name)
        with os.fdopen(handle, "wb") as file:
            file.writelines(pieces)
        partial.chmod(path.parent.stat().st_mode & 0o666)  # as open to others as its folder is
        partial.replace(path)
        # A process lists the folder on its first write, then after each twentieth of the limit.
        written = _written_since_trim.get(path.parent, disk_limit()) + size
        if written > disk_limit() // 20:
            _trim(path.parent)
            written = 0
        _written_since_trim[path.parent] = written
    except OSError as error:
        _warn_once(f"Results are not kept in {path.parent}: {error.strerror}.")
        if partial is not None:
            _remove(partial)


def _trim(folder: Path) -> None:
    """Remove the least recently used entries, leaving room for the writes until the next trim."""
    entries = []
    for path in folder.iterdir():
        with contextlib.suppress(OSError):
            status = path.stat()
            if not path.suffix:
                entries.append((status.st_mtime, status.st_size, path))
            elif time.time() - status.st_mtime > _ABANDONED_AFTER:
                path.unlink()
    room = disk_limit() * 0.9
    for _, size, path in sorted(entries, reverse=True):
        room -= size
        if room < 0:
            _remove(path)


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()


@functools.cache
def _warn_once(message: str) -> None:
    _log.warning(message)
