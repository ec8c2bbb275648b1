"""A plan's messages into one file, which gets its name only when it is whole."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout

from data_catalog.download.plan import Piece, Plan
from data_catalog.download.server import Server
from data_catalog.errors import DataError


def save(plan: Plan, server: Server, folder: Path, on_bytes: Callable[[int], object] = int) -> Path:
    """Fetch what an earlier try has not, and give the file. `on_bytes` is told of each piece."""
    target = folder / plan.name
    partial, lock = (folder / f".{plan.name}.{end}" for end in ("part", "lock"))
    try:
        if target.is_file() and target.stat().st_size == plan.size:
            on_bytes(plan.size)
            return target
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(lock, timeout=0):
            partial.touch()
            with partial.open("r+b") as file:
                _complete(file, plan, server, folder, on_bytes)
            partial.replace(target)
        lock.unlink(missing_ok=True)
    except Timeout:
        raise DataError(f"{target}: another process is downloading it.") from None
    except OSError as error:
        raise DataError(f"{folder}: cannot be written to ({error.strerror}).") from error
    return target


def _complete(
    file: BinaryIO, plan: Plan, server: Server, folder: Path, on_bytes: Callable[[int], object]
) -> None:
    done = kept = 0
    while done < len(plan.pieces) and _is_whole(
        file.read(plan.pieces[done].length), plan.pieces[done]
    ):
        kept, done = file.tell(), done + 1
    file.seek(kept)
    file.truncate()
    on_bytes(kept)
    if (free := shutil.disk_usage(folder).free) < plan.size - kept:
        needed = (plan.size - kept) / 1e6
        raise DataError(
            f"{folder}: {needed:,.0f} MB are needed, and {free / 1e6:,.0f} MB are free."
        )

    def fetch(piece: Piece) -> bytes:
        message = server.part(piece.path, piece.offset, piece.length)
        if not _is_whole(message, piece):
            raise DataError(
                f"{server.root}/{piece.path}: no whole GRIB message is at byte {piece.offset}, "
                "where its index says. Try again later, or another mirror."
            )
        return message

    with closing(server.each(fetch, plan.pieces[done:])) as messages:
        for message in messages:
            file.write(message)
            on_bytes(len(message))
    file.flush()
    os.fsync(file.fileno())


def _is_whole(message: bytes, piece: Piece) -> bool:
    framed = message.startswith(b"GRIB") and message.endswith(b"7777")
    return framed and len(message) == piece.length == int.from_bytes(message[8:16])
