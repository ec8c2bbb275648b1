"""From a file, a folder, a glob or a list of these to files, and whether they have changed."""

import contextlib
import glob
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import xxhash

from .errors import DataError
from .limits import MAX_FILES

Location = str | os.PathLike[str]

_URL = re.compile(r"[a-z][a-z0-9+.-]+(://|::)", re.IGNORECASE)
_SIDECARS = (".idx", ".index", ".ncx4", ".gbx9", ".md5", ".sha256", ".part")
_ZARR_MARKS = ("zarr.json", ".zgroup", ".zarray")


class Stamp(NamedTuple):
    """A file's state. The change time catches a copy that kept the size and the date."""

    size: int
    modified: int
    changed: int

    @classmethod
    def of(cls, file: Path) -> "Stamp":
        status = file.stat()
        return cls(status.st_size, status.st_mtime_ns, status.st_ctime_ns)

    def check(self, path: Path) -> None:
        """Raise unless the file is still in this state."""
        try:
            same = Stamp.of(path) == self
        except OSError as error:
            raise DataError(f"{path}: the file has gone since it was opened") from error
        if not same:
            raise DataError(f"{path}: the file has changed since it was opened; open it again")

    @contextlib.contextmanager
    def reading(self, path: Path) -> Iterator[None]:
        """Guard a read of values: a change before or during it, or a failure, is a `DataError`."""
        self.check(path)
        try:
            yield
        except Exception as error:  # each library has its own errors for a damaged file
            self.check(path)
            raise DataError(f"{path}: its values cannot be read ({error})") from error
        self.check(path)


def find_files(source: Location | Iterable[Location]) -> list[Path]:
    """The files of a source, each once, as absolute paths. A Zarr store counts as one file.

    Folders are searched to any depth and sorted as people count (2 before 10). Hidden files and
    other programs' index files are passed over unless they are named.
    """
    locations = list(source) if isinstance(source, list | tuple | set | Iterator) else [source]
    if not locations:
        raise DataError("No file was given")
    found: dict[str, Path] = {}
    for location in locations:
        if not isinstance(location, str | os.PathLike):
            raise DataError(f"Expected a file, a folder or a glob, not {type(location).__name__}")
        for path in _files_at(os.fspath(location)):
            found.setdefault(os.path.realpath(path), path)
            if len(found) > MAX_FILES:
                raise DataError(f"{location}: more than the limit of {MAX_FILES:,} files")
    return list(found.values())


def identity_of(paths: Iterable[Path], *extras: object) -> str:
    """A digest that changes when any of the files, or the `repr` of any extra, does."""
    digest = xxhash.xxh3_128(repr(extras).encode())
    for path in paths:
        for file in files_of_store(path) if path.is_dir() else [path]:
            try:
                digest.update(repr((str(file), *Stamp.of(file))).encode())
            except OSError as error:
                raise DataError(f"{file}: {error.strerror}") from error
    return digest.hexdigest()


def is_zarr(path: Path) -> bool:
    return any(os.path.isfile(path / mark) for mark in _ZARR_MARKS)  # noqa: PTH113 (never raises)


def files_of_store(store: Path) -> list[Path]:
    return sorted(Path(folder, name) for folder, _, names in os.walk(store) for name in names)


def natural_order(text: object) -> list[str | int]:
    """A sort key that puts ``m2`` before ``m10``."""
    parts = re.split(r"([0-9]{1,18})", str(text))
    return [int(part) if index % 2 else part.lower() for index, part in enumerate(parts)]


def _files_at(location: str) -> Iterator[Path]:
    if _URL.match(location):
        raise DataError(f"{location}: only local files are opened; download it first")
    if not location.strip() or "\0" in location:
        raise DataError(f"{location!r} is not a file's name")
    path = Path(os.path.abspath(os.path.expanduser(location)))  # noqa: PTH100, PTH111
    if os.path.isfile(path):  # noqa: PTH113
        yield path
        return
    if os.path.isdir(path):  # noqa: PTH112
        matches, nothing = [path], "the folder holds no files"
    elif os.path.exists(path):  # noqa: PTH110
        raise DataError(f"{location}: not a regular file")
    elif glob.has_magic(location):
        names = glob.glob(os.path.expanduser(location), recursive=True)  # noqa: PTH111, PTH207
        matches = [Path(name).absolute() for name in sorted(names, key=natural_order)]
        nothing = "no file matches"
    else:
        raise DataError(f"{location}: no such file or folder")
    visited: set[Path] = set()
    empty = True
    for match in matches:
        for file in _walk(match, visited):
            empty = False
            yield file
    if empty:
        raise DataError(f"{location}: {nothing}")


def _walk(path: Path, visited: set[Path]) -> Iterator[Path]:
    try:
        if not path.is_dir():
            if path.is_file() and not path.name.lower().endswith(_SIDECARS):
                yield path
            return
        if path.resolve() in visited:
            return
        visited.add(path.resolve())
        if is_zarr(path):
            visited.update(Path(folder).resolve() for folder, _, _ in os.walk(path))
            yield path
            return
        children = sorted(path.iterdir(), key=lambda child: natural_order(child.name))
    except OSError as error:
        raise DataError(f"{path}: {error.strerror}") from error
    for child in children:
        if not child.name.startswith((".", "__MACOSX")):
            yield from _walk(child, visited)
