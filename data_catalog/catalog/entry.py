"""One dataset on offer."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from data_catalog import demos
from data_catalog.demos import Kind
from data_catalog.errors import DataError
from data_catalog.files import find_files, identity_of
from data_catalog.sources import kinds_in, open_source

if TYPE_CHECKING:
    from data_catalog.ensemble import Ensemble
    from data_catalog.meshes import Meshes
    from data_catalog.tracks import Tracks

_RUNS_KEPT = 4


class Entry:
    """A source with a name for URLs and a title for people. Safe to share between threads.

    `source` is a demo's name, or a list of files, folders and globs.
    """

    def __init__(
        self,
        name: str,
        title: str,
        source: str | list[str],
        hints: Mapping[str, Any] | None = None,
        kind: Kind | None = None,
    ) -> None:
        self.name = name
        self.title = title
        self.source = source
        self.hints = dict(hints or {})
        self._stated_kind = self._kind = kind
        self._lock = threading.Lock()
        self._files = ""
        self._opened: dict[str | None, Ensemble | Tracks | Meshes] = {}

    def __repr__(self) -> str:
        return f"<Entry {self.name!r}: {self.title}>"

    @property
    def kind(self) -> Kind:
        """What `open` gives, found without opening; "ensemble" while there are no files."""
        if self._kind is None:
            try:
                self._kind = kinds_in(self.source)[0]
            except DataError:
                return "ensemble"
        return self._kind

    def open(self, run: str | None = None) -> Ensemble | Tracks | Meshes:
        """The data as it is on disk now: the same object as last time, unless files have changed.

        `run` picks another start than the newest complete one. Raises `DataError`.
        """
        with self._lock:
            files = "" if demos.is_demo(self.source) else identity_of(find_files(self.source))
            if files != self._files:
                self._files, self._opened, self._kind = files, {}, self._stated_kind
            if run not in self._opened:
                hints = self.hints | ({"run": run} if run else {})
                self._opened[run] = open_source(self.source, kind=self._stated_kind, **hints)
                if len(self._opened) > _RUNS_KEPT:
                    del self._opened[next(iter(self._opened))]
            return self._opened[run]


def demo_entry(name: str) -> Entry:
    """The entry of "demo:NAME"."""
    demo = demos.find_demo(name)
    name = name.strip().lower()
    return Entry(name, demo.title, name, kind=demo.kind)
