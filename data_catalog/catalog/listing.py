"""From the command line's SOURCE arguments to the datasets on offer."""

from __future__ import annotations

import glob
import os
import re
import threading
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from data_catalog import demos
from data_catalog.catalog.entry import Entry, demo_entry
from data_catalog.catalog.file import is_catalog, read_catalog
from data_catalog.catalog.grouping import Group, group_arguments
from data_catalog.errors import DataError
from data_catalog.files import identity_of
from data_catalog.naming import listed, stem_of, title_for


class Catalog:
    """The datasets of some files, folders, globs, demos and catalog files; of none, the demos.

    An unknown demo or a mistake in a catalog file raises `DataError` here. Data that cannot be read
    raises it only from its entry's `open`. `hints` apply to the files, folders and globs.

    >>> Catalog(["demo:storm"]).entries()
    [<Entry 'demo:storm': Simulated hurricane tracks>]
    """

    def __init__(self, sources: Iterable[str | os.PathLike[str]] = (), **hints: object) -> None:
        arguments = [os.fspath(source) for source in sources]
        arguments = list(dict.fromkeys(arguments)) or [demos.PREFIX + name for name in demos.DEMOS]
        parts: dict[str, list[Entry] | _Watched] = {}
        for argument in arguments:
            if demos.is_demo(argument):
                parts[argument] = [demo_entry(argument)]
            elif is_catalog(Path(argument)):
                parts[argument] = _Watched(Path(argument).absolute())
        loose: dict[str, list[Entry]] = {}
        for group in group_arguments([name for name in arguments if name not in parts]):
            siblings = loose.setdefault(group.locations[0], [])
            siblings.append(_entry(group, hints, f" ({group.kind})" if siblings else ""))
        self._parts = [parts.get(argument) or loose.get(argument, []) for argument in arguments]

    def entries(self) -> list[Entry]:
        """The datasets, each under its own name. A catalog file that has changed is read again."""
        entries: dict[str, Entry] = {}
        for part in self._parts:
            for entry in part.entries() if isinstance(part, _Watched) else part:
                if entry.name.casefold() in entries:
                    stem = entry.name
                    number = next(n for n in count(2) if f"{stem}-{n}".casefold() not in entries)
                    entry.name, entry.title = f"{stem}-{number}", f"{entry.title} ({number})"
                entries[entry.name.casefold()] = entry
        return list(entries.values())

    def find(self, name: str) -> Entry:
        """The entry of this name. The name is only looked up, never taken for a path."""
        entries = self.entries()
        for entry in entries:
            if entry.name.casefold() == name.casefold():
                return entry
        raise DataError(f"There is no dataset {name!r}, only {listed(e.name for e in entries)}.")

    @property
    def problems(self) -> list[str]:
        """Doubts about a catalog file, and mistakes edited in: its last good version stays."""
        watched = [part for part in self._parts if isinstance(part, _Watched)]
        return [problem for part in watched for problem in part.problems]


class _Watched:
    """A catalog file's entries, kept up with the file."""

    def __init__(self, path: Path) -> None:
        self._path, self._lock = path, threading.Lock()
        self._identity = identity_of([path])
        self._entries, self.problems = read_catalog(path)

    def entries(self) -> list[Entry]:
        with self._lock:
            try:
                if (identity := identity_of([self._path])) != self._identity:
                    self._identity = identity
                    self._entries, self.problems = read_catalog(self._path)
            except DataError as error:
                self._identity, self.problems = "", (str(error),)
            return self._entries


def _entry(group: Group, hints: dict[str, object], suffix: str) -> Entry:
    title = _title([Path(os.path.abspath(location)) for location in group.locations]) + suffix  # noqa: PTH100
    name = re.sub(r"[^\w.]+", "-", title).strip("-") or "data"
    return Entry(name, title, group.locations, hints, group.kind)


def _title(paths: list[Path]) -> str:
    if len(paths) > 1:
        shared = os.path.commonprefix([path.name for path in paths])  # noqa: RUF071 (letters)
        words = re.sub(r"[\W_]+[^\W_]*$|\d+$", "", shared)
        return words if len(words) > 3 and paths[0].name != shared else title_for(paths)
    path = paths[0]
    if os.path.isfile(path) or not (glob.has_magic(str(path)) or os.path.isdir(path)):  # noqa: PTH112, PTH113
        return stem_of(path)
    return next((part for part in reversed(path.parts) if not glob.has_magic(part)), path.name)
