"""Before the first visitor: check the sources, then do what every visit would wait for."""

from __future__ import annotations

import logging
import time
from collections.abc import Sequence

from dashboards import tabs
from dashboards.app import catalog_of, visitors
from dashboards.visit import Visit
from data_catalog.catalog import Entry
from data_catalog.errors import DataError

_log = logging.getLogger("ensemblescope")
_FIRST_PAGE = 4  # seconds


def check_sources(sources: Sequence[str]) -> None:
    """Raise `DataError` for a source on the command line that does not open."""
    for entry in catalog_of(tuple(sources)).entries():
        if isinstance(entry.source, list) and set(entry.source) <= set(sources):
            entry.open()


def import_tabs() -> None:
    for name in tabs.TITLES:
        tabs.view_class(name)


def warm_up(sources: Sequence[str]) -> None:
    """Import the tabs and open the datasets, the first of each first. Their faults are logged."""
    began = time.monotonic()
    catalog = catalog_of(tuple(sources))
    for problem in catalog.problems:
        _log.warning("%s", problem)
    entries = catalog.entries()
    if entries and _opens(entries[0]):
        tabs.view_class(Visit.from_query(catalog, {}).tab)
    for name in tabs.TITLES:
        # An import holds the interpreter, which a first visitor's page needs more.
        while visitors() and time.monotonic() < began + _FIRST_PAGE:
            time.sleep(0.1)
        tabs.view_class(name)
    for entry in entries[1:]:
        if isinstance(entry.source, list):
            _opens(entry)
    names = ", ".join(entry.name for entry in entries) or "nothing"
    _log.info("Warm after %.1f s. On offer: %s", time.monotonic() - began, names)


def _opens(entry: Entry) -> bool:
    try:
        entry.open()
    except DataError as error:
        _log.warning("%s cannot be opened yet: %s", entry.name, error)
        return False
    return True
