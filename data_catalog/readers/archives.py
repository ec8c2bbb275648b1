"""gzip, bzip2, xz and zip: unpacked into a temporary folder that lasts as long as the ensemble."""

from __future__ import annotations

import bz2
import dataclasses
import gzip
import lzma
import re
import shutil
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..assembly.fields import Batch, Findings
from ..errors import DataError
from ..files import Stamp
from ..formats import format_of
from ..limits import MAX_EXPANSION, MAX_FILES, check_unpacked
from . import Context, read_file

_STREAMS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZ": bz2.open,
    b"\xfd7": lzma.open,
}
_ALWAYS_ALLOWED_BYTES = 2**26


def read(path: Path, context: Context) -> Findings:
    unpacked = _Unpacked(path)
    inner = Context(context.hints, [*(p for p in context.paths if p != path), *unpacked.files])
    findings, problems = Findings(), []
    for file, shown in unpacked.files.items():
        try:
            if format_of(file) == "archive":
                raise DataError("an archive within an archive is not opened")
            own = read_file(file, inner)
        except DataError as error:
            problems.append(str(error) if shown == path else f"{file.name}: {error}")
            continue
        own.batches = [unpacked.holding(batch, shown) for batch in own.batches]
        findings.add(own)
    if not findings.batches:
        raise DataError("; ".join(problems[:3]) or "the archive holds no files")
    findings.skipped += [f"{path.name}: {problem}." for problem in problems]
    return findings


class _Unpacked:
    """`files` maps each unpacked file to the path under which the user knows it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.stamp = Stamp.of(path)
        self.files: dict[Path, Path] = {}
        self._bytes = 0
        self._folder = Path(tempfile.mkdtemp(prefix="ensemblescope-"))
        remove = weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        try:
            for name, shown, content in _contents(path):
                self._write(name, shown, content)
        except (
            DataError,
            OSError,
            EOFError,
            zlib.error,
            lzma.LZMAError,
            zipfile.BadZipFile,
            RuntimeError,
        ) as error:
            remove()
            if isinstance(error, DataError):
                raise
            raise DataError(f"the archive is cut short, damaged or locked ({error})") from error

    def holding(self, batch: Batch, shown: Path) -> Batch:
        """The batch, which now keeps the folder alive and watches the archive."""

        def read_fields(positions: NDArray[np.intp], targets: Sequence[NDArray[Any]]) -> None:
            self.stamp.check(self.path)
            batch.read(positions, targets)

        return dataclasses.replace(batch, path=shown, read=read_fields)

    def _write(self, name: str, shown: Path, content: IO[bytes]) -> None:
        # Of a name in the archive only the last part is used, so none can lead out of the folder.
        file = self._folder / str(len(self.files)) / name
        file.parent.mkdir()
        self.files[file] = shown
        with content, file.open("wb") as out:
            while piece := content.read(2**22):
                self._bytes += len(piece)
                check_unpacked(self._bytes)
                if self._bytes > max(_ALWAYS_ALLOWED_BYTES, MAX_EXPANSION * self.stamp.size):
                    raise DataError(
                        f"it expands past the limit of {MAX_EXPANSION} times its size; "
                        "if you trust it, unpack it first"
                    )
                out.write(piece)


def _contents(path: Path) -> Iterator[tuple[str, Path, IO[bytes]]]:
    with path.open("rb") as file:
        mark = file.read(2)
    if mark in _STREAMS:
        yield path.stem, path, _STREAMS[mark](path)
        return
    with zipfile.ZipFile(path) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        if len(entries) > MAX_FILES:
            raise DataError(f"it holds more than the limit of {MAX_FILES:,} files")
        check_unpacked(sum(entry.file_size for entry in entries))
        for entry in entries:
            parts = PurePosixPath(re.sub(r"[\\:]", "/", entry.filename).lstrip("/")).parts
            if parts[-1:] in ((".zgroup",), ("zarr.json",)):
                raise DataError("it is a zipped Zarr store; unpack it first")
            if parts and not any(part.startswith((".", "__MACOSX")) for part in parts):
                yield parts[-1], path.joinpath(*parts), archive.open(entry)
