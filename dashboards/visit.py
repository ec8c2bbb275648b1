"""All that one visitor has chosen: the dataset, the tab, the shared state and each tab's own."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import param

from data_catalog.catalog import Catalog, Entry
from data_catalog.errors import DataError

from . import tabs
from .state import SharedState, TabState, links

# Keys of a link that are not settings: the page's own, and those that Bokeh adds.
_PAGE_KEYS = ("v", "dataset", "run", "tab", "theme", "embed", "view", "resources")
_MOST_NOTES = 12


class Visit(param.Parameterized):
    """Like the states that it holds, it imports no Panel."""

    tab = param.Selector(objects=list(tabs.TITLES))
    notes = param.Parameter((), doc="What was ignored, or went wrong.")
    changed = param.Event(doc="Some setting of the visit has changed.")

    def __init__(self, catalog: Catalog) -> None:
        super().__init__()
        self.catalog = catalog
        self.shared = SharedState()
        self.own_entries: list[Entry] = []
        self._states: dict[str, TabState] = {}
        self._unread: dict[str, str] = {}  # a link's settings for tabs that were not shown yet
        self._watch_for_changes(
            self.shared, [name for name in self.shared.param if name != "hovered"]
        )
        self._watch_for_changes(self, ["tab"])

    @classmethod
    def from_query(cls, catalog: Catalog, query: Mapping[str, str]) -> Visit:
        """A visit as a link describes it, with its dataset open. Raises `DataError`."""
        visit = cls(catalog)
        visit.follow_link(query, *visit.open_linked(query))
        return visit

    def entries(self) -> list[Entry]:
        """The datasets that this visitor may open: the operator's, and their own uploads."""
        return [*self.catalog.entries(), *self.own_entries]

    def find(self, name: str) -> Entry | None:
        return next((entry for entry in self.entries() if entry.name == name), None)

    def open_linked(self, query: Mapping[str, str]) -> tuple[Entry, Any, list[str]]:
        """Open a link's dataset, or else the first, with notes. Changes nothing: any thread may."""
        notes = []
        entry = self.find(query.get("dataset", ""))
        if entry is None:
            if not (entries := self.entries()):
                raise DataError(" ".join(self.catalog.problems) or "No dataset is on offer.")
            entry = entries[0]
            if "dataset" in query:
                notes.append(links.ignored("dataset", query["dataset"]) + " (not on offer here)")
        dataset = entry.open()
        if (run := query.get("run")) and run != getattr(dataset, "run", None):
            if run in getattr(dataset, "runs", ()):
                dataset = entry.open(run)
            else:
                notes.append(links.ignored("run", run) + " (that run is no longer here)")
        return entry, dataset, notes

    def follow_link(
        self, query: Mapping[str, str], entry: Entry, dataset: Any, notes: list[str]
    ) -> None:
        """Take a link's settings, on the dataset that `open_linked` gave."""
        self.use(entry, dataset)
        self.shared.dark = query.get("theme") == "dark" if "theme" in query else self.shared.dark
        if query.get("v", links.VERSION) != links.VERSION:
            notes = [*notes, "This link is from another version: some of it may not apply."]
        if query.get("tab", self.tab) in tabs.TITLES:
            self.tab = query.get("tab", self.tab)
        else:
            notes = [*notes, links.ignored("tab", query["tab"])]
        notes = notes + links.shared_from_query(self.shared, query)
        for key, text in query.items():
            if key.partition(".")[0] in tabs.TITLES and "." in key:
                self._unread[key] = text
            elif key not in (*_PAGE_KEYS, *links.SHARED_KEYS) and not key.startswith("bokeh-"):
                notes.append(links.ignored(key, text))
        self.note(*notes)
        for tab in self._states:
            self._read_link_for(tab)

    def use(self, entry: Entry, dataset: Any) -> None:
        """Turn to an open dataset, and to a tab that suits its kind."""
        self._unread = {}
        self.shared.use(dataset, entry.name)
        self.notes = ()
        self.tab = tabs.suited(self.tab, self.shared.kind)

    def state_of(self, tab: str) -> TabState:
        if tab not in self._states:
            state = self._states[tab] = tabs.state_class(tab)(self.shared)
            self._watch_for_changes(state, links.linked_settings(state))
            self._read_link_for(tab)
        return self._states[tab]

    def query(self) -> dict[str, str]:
        """The visit as a link."""
        shared = self.shared
        query = {"v": links.VERSION, "tab": self.tab, "theme": "dark" if shared.dark else "light"}
        if shared.kind:
            query["dataset"] = shared.source
            if shared.kind == "ensemble" and shared.dataset.run:
                query["run"] = shared.dataset.run
            query |= links.shared_to_query(shared) | self._unread
        for tab, state in self._states.items():
            query |= links.tab_to_query(tab, state)
        return query

    def note(self, *notes: str) -> None:
        if notes:
            self.notes = tuple(dict.fromkeys((*self.notes, *notes)))[:_MOST_NOTES]

    def _read_link_for(self, tab: str) -> None:
        own = {
            key: self._unread.pop(key) for key in list(self._unread) if key.startswith(f"{tab}.")
        }
        self.note(*links.tab_from_query(tab, self._states[tab], own))

    def _watch_for_changes(self, state: param.Parameterized, names: list[str]) -> None:
        if names:
            state.param.watch(lambda *_: self.param.trigger("changed"), names)
