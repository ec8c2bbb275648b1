"""One visitor's page."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import urlencode

import panel as pn

from dashboards import colours, tabs
from dashboards.components.controls.form import Form
from dashboards.components.controls.view import Control
from dashboards.components.member_strip.view import MemberStrip
from dashboards.jobs import Jobs, Loop, explain
from dashboards.tab import Tab
from dashboards.visit import Visit
from data_catalog.catalog import Entry
from data_catalog.demos import is_demo

from . import elements  # noqa: F401
from .about import About
from .header import Header, Notes
from .pickers import Pickers
from .settling import answer_when_settled
from .where_to_look import WhereToLook

_FILLS = {"sizing_mode": "stretch_both", "margin": 0}


def page_styles(dark: bool) -> dict[str, str]:
    """The theme, for the outermost element: every part inherits its font and variables."""
    variables = {f"--es-{name}": colour for name, colour in vars(colours.theme(dark)).items()}
    return variables | {
        "color-scheme": "dark" if dark else "light",
        "color": "var(--es-text)",
        "--design-background-text-color": "var(--es-text)",
        "background": "var(--es-page)",
        "--bokeh-base-font": "system-ui, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif",
        "--bokeh-font-size": "13px",
        "font": "13px system-ui, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif",
        "overflow": "hidden",
        "min-width": "0",
    }


class Page:
    """The frame, with each tab built when it is first shown. It opens as ``query`` says."""

    def __init__(
        self, visit: Visit, loop: Loop | None, query: Mapping[str, str], upload_limit: int = 0
    ) -> None:
        self.visit, self._loop = visit, loop
        self.tabs: dict[str, Tab] = {}
        self._jobs = Jobs(loop)
        self._openings = 0
        shared = visit.shared
        shared.dark = query.get("theme") == "dark"

        self._header = Header(sizing_mode="stretch_width")
        self._header.on("tab", lambda name: setattr(visit, "tab", name))
        self._header.on("theme", lambda: setattr(shared, "dark", not shared.dark))
        answer_when_settled(self._header, self._jobs, lambda: self.idle)
        self._notes = Notes()
        self._notes.on("dismiss", lambda: setattr(visit, "notes", ()))
        self._about = About(visit, self._jobs, upload_limit, self._add_upload)
        self._pickers = Pickers(visit, self.choose, lambda: self.idle, self._about)
        self._waiting = Control("text", "Opening…")
        self._slots = {
            name: pn.Column(visible=False, styles={"min-height": "0"}, **_FILLS)
            for name in tabs.TITLES
        }
        snapshot = Form(visit, self._jobs).download(
            "Snapshot", self._snapshot, width=96, hint="Save this view as one HTML file"
        )
        self._highlights = WhereToLook(visit, loop)
        wide = {"sizing_mode": "stretch_width", "margin": 0}
        top = pn.Column(
            pn.Row(
                self._header, snapshot, styles={"gap": "8px", "padding": "8px 14px 0 0"}, **wide
            ),
            self._pickers.layout,
            self._highlights,
            styles={
                "flex": "none",
                "min-width": "0",
                "background": "var(--es-surface)",
                "border-bottom": "1px solid var(--es-line)",
            },
            **wide,
        )
        self._header.margin = (-8, 0, 0, 0)
        body = pn.Column(
            self._waiting,
            *self._slots.values(),
            styles={"padding": "8px", "min-height": "0"},
            **_FILLS,
        )
        self.layout = pn.Column(top, body, MemberStrip(shared), self._notes, **_FILLS)

        visit.param.watch(self._show_visit, ["changed", "notes"])
        self._show_visit()
        self._open(
            lambda: visit.open_linked(query), lambda opened: visit.follow_link(query, *opened)
        )

    @property
    def idle(self) -> bool:
        tab = self.tabs.get(self.visit.tab)
        return self._jobs.idle and (
            tab.jobs.idle if tab else bool(self.visit.notes) or not self.visit.shared.kind
        )

    def choose(self, name: str, run: str | None = None) -> None:
        """Open a dataset on offer. Until it is open, and if it fails to, the one before stays."""
        if (entry := self.visit.find(name)) is not None:
            self._pickers.show(opening=name)
            self._open(lambda: entry.open(run), lambda dataset: self.visit.use(entry, dataset))

    def close(self) -> None:
        self._about.close()
        for jobs in (self._jobs, self._highlights.jobs, *(tab.jobs for tab in self.tabs.values())):
            jobs.close()

    def _open(self, work: Callable[[], Any], use: Callable[[Any], None]) -> None:
        self._openings += 1

        def finish(act: Callable[[Any], None], number: int, result: Any) -> None:
            if number == self._openings:
                act(result)
                self._pickers.show()

        def fail(error: Exception) -> None:
            if self.visit.shared.kind:
                self.visit.note(explain(error))
            else:
                self._waiting.change(label=f"{explain(error)}\n\nChoose another dataset above.")

        self._jobs.once(
            work, *(functools.partial(finish, act, self._openings) for act in (use, fail))
        )

    def _add_upload(self, entry: Entry) -> None:
        self.visit.own_entries.append(entry)
        self.choose(entry.name)

    def _open_demo(self, name: str) -> None:
        from data_catalog.catalog.entry import demo_entry

        if is_demo(name) and self.visit.find(name) is None:
            self.visit.own_entries.append(demo_entry(name))
        self.choose(name)

    def _show_visit(self, *_events: Any) -> None:
        visit, shared = self.visit, self.visit.shared
        self.layout.styles = page_styles(shared.dark)
        self._notes.notes = list(visit.notes)
        self._header.param.update(tab=visit.tab, dark=shared.dark)
        if shared.kind:
            # After the gesture, by when all its changes are made.
            self._jobs.post(self._show_settled)

    def _show_settled(self) -> None:
        visit, dataset = self.visit, self.visit.shared.dataset
        credit = f"Data: {dataset.credit}" if dataset.credit else ""
        self._header.param.update(
            query=urlencode(visit.query(), safe=":,;"),
            simulated=dataset.simulated,
            badge="Simulated data" if dataset.simulated else credit,
        )
        name = visit.tab
        if name in self.tabs:
            self._bring_forward(name)
        else:
            self._jobs.once(
                lambda: tabs.view_class(name),
                functools.partial(self._build, name),
                lambda error: visit.note(explain(error)),
            )

    def _build(self, name: str, view_class: Any) -> None:
        if name not in self.tabs:
            tab = self.tabs[name] = view_class(self.visit.state_of(name), self._loop)
            for card in tab.cards.values():
                card.param.watch(lambda event: self._open_demo(event.obj.demo), "demo")
                card.param.watch(lambda event: setattr(self.visit, "tab", event.obj.tab), "tab")
            self._slots[name].objects = [tab.panel()]
        if self.visit.tab in self.tabs:
            self._bring_forward(self.visit.tab)

    def _bring_forward(self, name: str) -> None:
        self._waiting.visible = False
        for other, tab in self.tabs.items():
            self._slots[other].visible = other == name
            tab.jobs.activate(other == name)
        if not self._highlights.jobs.active:  # its work must not hold up the first picture
            self._jobs.post(self._start_highlights)

    def _start_highlights(self) -> None:
        if self.idle:
            self._highlights.jobs.activate(True)
        elif self._loop is not None:
            self._jobs.post(self._start_highlights, 0.5)

    def _snapshot(self, _reading: Any) -> tuple[str, bytes]:
        from dashboards.snapshot import snapshot_html

        visit = self.visit
        copy = Visit(visit.catalog)
        copy.own_entries = list(visit.own_entries)
        query = visit.query()
        copy.follow_link(query, *copy.open_linked(query))
        return f"ensemblescope-{copy.tab}.html", snapshot_html(
            copy, [copy.tab], shown=self.tabs.get(copy.tab)
        ).encode()
