"""A visitor's own files: in a folder that only their visit knows, and gone when it ends."""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from data_catalog.catalog import Entry
from data_catalog.errors import DataError

_LONGEST_TRIAL = 120  # seconds


class Uploads:
    """Receives sets of files, each of which is one dataset. All together stay within the limit."""

    def __init__(self, limit_megabytes: int) -> None:
        self._limit = limit_megabytes
        self._root: tempfile.TemporaryDirectory[str] | None = None
        self._folder: Path | None = None
        self._count = 0

    def begin(self, size: int) -> None:
        self._check_room(size)
        self._root = self._root or tempfile.TemporaryDirectory(prefix="ensemblescope-upload-")
        self._count += 1
        self._folder = Path(self._root.name, str(self._count))
        self._folder.mkdir()

    def append(self, name: str, chunk: bytes) -> None:
        if self._folder is None:
            raise DataError("No upload is under way.")
        self._check_room(len(chunk))
        # The name says which member a file is. It never says where the file goes.
        plain = re.sub(r"[^\w+=,.()-]", "_", re.split(r"[/\\]", name)[-1]).lstrip(".")[-120:]
        try:
            with (self._folder / (plain or "file")).open("ab") as file:
                file.write(chunk)
        except OSError as error:
            raise DataError(f"{plain} could not be stored: {error.strerror}.") from error

    def open(self) -> Entry:
        """The entry of the files just received, once it is known to open."""
        folder, self._folder = self._folder, None
        paths = sorted(folder.iterdir()) if folder else []
        if folder is None or not paths:
            raise DataError("No file was uploaded.")
        title = paths[0].name + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")
        entry = Entry(f"upload:{self._count}", f"{title} (yours)", [str(path) for path in paths])
        try:
            _read_apart(paths)
            entry.open()
        except DataError as error:
            shutil.rmtree(folder)
            raise DataError(str(error).replace(f"{folder}/", "")) from None
        return entry

    def abandon(self) -> None:
        """Drop a set that was not finished."""
        if self._folder is not None:
            shutil.rmtree(self._folder, ignore_errors=True)
            self._folder = None

    def close(self) -> None:
        if self._root is not None:
            self._root.cleanup()

    def _check_room(self, size: int) -> None:
        stored = Path(self._root.name).rglob("*") if self._root else ()
        if not self._limit:
            raise DataError("Uploads are switched off here.")
        if size + sum(path.stat().st_size for path in stored if path.is_file()) > self._limit << 20:
            raise DataError(f"Uploads are limited to {self._limit} MB a visit.")


def _read_apart(paths: list[Path]) -> None:
    """Read all of an upload in another process first: a damaged file can crash a decoder."""
    command = [sys.executable, "-m", "data_catalog.trial", *map(str, paths)]
    try:
        trial = subprocess.run(
            command,
            capture_output=True,
            text=True,
            timeout=_LONGEST_TRIAL,
            cwd=Path(__file__).parents[2],
        )
    except subprocess.TimeoutExpired:
        raise DataError(f"{paths[0]}: reading it took over {_LONGEST_TRIAL} s.") from None
    if trial.returncode:
        raise DataError(
            trial.stdout.strip() or f"{paths[0]}: it is damaged, and its decoder gave up."
        )
