"""One view of one dataset, made only for what it leaves in the cache.

Dask imports this module on the event loops of its scheduler and workers, so it stays light.
"""

from __future__ import annotations

import contextlib
import functools
import logging
import os
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from compute.cache import clear_memory, key_of
from dashboards import tabs
from data_catalog.catalog import Catalog, Entry
from data_catalog.errors import DataError

if TYPE_CHECKING:
    from dashboards.visit import Visit

HIGHLIGHTS = "highlights"  # in place of a tab's name: the page's "Where to look"


@dataclass(frozen=True)
class Batch:
    """What all tasks of one command share. ``marker`` is a file that it has put in the cache."""

    marker: Path
    code: str


@dataclass(frozen=True)
class Dataset:
    """All that another machine needs to open the same data, and to know that it has."""

    name: str
    title: str
    source: str | tuple[str, ...]
    hints: tuple[tuple[str, Any], ...]
    kind: Any
    identity: str

    @classmethod
    def of(cls, entry: Entry, opened: Any) -> Dataset:
        source = entry.source
        # Absolute as the readers make them, which follows no symbolic link.
        paths = tuple(os.path.abspath(os.path.expanduser(path)) for path in source)  # noqa: PTH100, PTH111
        where = source if isinstance(source, str) else paths
        hints = tuple(entry.hints.items())
        return cls(entry.name, entry.title, where, hints, entry.kind, opened.identity)


@dataclass(frozen=True)
class Task:
    """A tab of a dataset, as a link's ``query`` shows it."""

    dataset: Dataset
    tab: str
    query: tuple[tuple[str, str], ...]

    def __str__(self) -> str:
        said = (text for key, text in self.query if key in ("variable", "level", "time") and text)
        return ", ".join((self.dataset.name, self.tab, *said))


@dataclass(frozen=True)
class Outcome:
    """``unusable`` says why the tab cannot show this data; ``failure``, what went wrong."""

    unusable: str = ""
    failure: str = ""


def perform(task: Task, batch: Batch) -> Outcome:
    """Raises `DataError` where no task could succeed on this machine."""
    with _joining:
        # One thread at a time: two that import the same libraries can deadlock.
        import_module("dashboards.visit")
        _join(batch)
        if task.tab != HIGHLIGHTS:
            tabs.view_class(task.tab)
        entry = _entry(task.dataset, batch)
    query = dict(task.query)
    opened = entry.open()
    if query.get("run", run := getattr(opened, "run", None)) != run:
        opened = entry.open(query["run"])
    if opened.identity != task.dataset.identity:
        raise DataError(f"{entry.name} has changed since the work began, or differs on a worker.")
    with _cache_troubles() as troubles:
        try:
            _make(task.tab, query, entry, opened)
        except DataError as error:
            return Outcome(failure=str(error))
        except ValueError as error:
            return Outcome(unusable=str(error))
        except Exception as error:
            return Outcome(failure=f"{type(error).__name__}: {error}")
    if troubles:
        raise DataError(troubles[0])
    return Outcome()


def _make(name: str, query: dict[str, str], entry: Entry, opened: Any) -> None:
    """The view as a link opens it and, if that may differ, as a visitor steps to it."""
    from dashboards.visit import Visit

    linked, stepping = Visit(Catalog()), Visit(Catalog())
    linked.follow_link(query, entry, opened, [])
    _draw(linked, name)
    # A setting that the tab gave itself as it opened, such as its contour, stays as time moves on.
    if linked.query().keys() - query.keys():
        stepping.follow_link({key: query[key] for key in query if key != "time"}, entry, opened, [])
        if stepping.shared.time != linked.shared.time:
            _draw(stepping, name, then=linked.shared.time)


def _draw(visit: Visit, name: str, then: int | None = None) -> None:
    from dashboards.offscreen import main_cards, open_tab
    from dashboards.page.where_to_look import WhereToLook

    if name == HIGHLIGHTS:
        jobs = WhereToLook(visit, None).jobs
        jobs.activate(True)
        jobs.settle()
        return
    tab = open_tab(visit, name)
    try:
        tab.jobs.settle()
        if then is not None:
            visit.shared.time = then
            tab.jobs.settle()
        for card in tab.cards.values():
            if isinstance(card.error, DataError):  # a file that cannot be read is no tab's limit
                raise card.error
        main_cards(tab)
    finally:
        tab.jobs.close()


_joining = threading.Lock()


@functools.lru_cache(1)
def _join(batch: Batch) -> None:
    """Turn this process to the command's cache, if a server would find its results there."""
    if key_of() != batch.code:
        raise DataError("A worker has another version of EnsembleScope, or of its libraries.")
    if not batch.marker.exists():
        raise DataError(f"A worker does not see the cache at {batch.marker.parent.parent}.")
    os.environ["ENSEMBLESCOPE_CACHE"] = str(batch.marker.parent.parent)
    clear_memory()  # what it remembers from an earlier command may have left the disk


@functools.lru_cache(8)
def _entry(dataset: Dataset, _batch: Batch) -> Entry:
    source = dataset.source if isinstance(dataset.source, str) else list(dataset.source)
    return Entry(dataset.name, dataset.title, source, dict(dataset.hints), dataset.kind)


@contextlib.contextmanager
def _cache_troubles() -> Iterator[list[str]]:
    """The cache only warns of a full disk, which here defeats the purpose."""
    troubles: list[str] = []

    def note(record: logging.LogRecord) -> bool:
        if lost := record.getMessage().startswith("Results are not kept"):
            troubles.append(record.getMessage())
        return not lost

    log = logging.getLogger("ensemblescope.cache")
    log.addFilter(note)
    try:
        yield troubles
    finally:
        log.removeFilter(note)
