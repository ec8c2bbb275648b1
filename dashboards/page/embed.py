"""One tab, or one of its cards, without the page's frame: for a portal."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, ClassVar
from urllib.parse import urlencode

import panel as pn
import param

from dashboards import tabs
from dashboards.components.card import Card
from dashboards.components.controls.form import Form
from dashboards.components.controls.view import Control
from dashboards.components.element import STYLE, Element, beside, script
from dashboards.components.member_strip.view import MemberStrip
from dashboards.jobs import Jobs, Loop, explain
from dashboards.state import links
from dashboards.tab import Layout, Tab
from dashboards.visit import Visit

from .header import Notes
from .page import page_styles
from .pickers import TimeBar
from .settling import answer_when_settled

_FILLS = {"sizing_mode": "stretch_both", "margin": 0}
_NOTHING = "This view has nothing to show with these settings."


class Byline(Element):
    """Whose data this is, and the way to the same view in the full app."""

    badge = param.String("")
    simulated = param.Boolean(False)
    link = param.String("")

    _esm = script(__file__, "embed.js")
    _stylesheets: ClassVar = [STYLE, beside(__file__, "page.css"), beside(__file__, "embed.css")]


class EmbeddedPage:
    """Fills its host, and shows what ``query`` says. ``address`` is the full app's."""

    def __init__(
        self, visit: Visit, loop: Loop | None, query: Mapping[str, str], address: str = ""
    ) -> None:
        self.visit, self._loop, self._address = visit, loop, address
        self.tab: Tab | None = None
        self._query = dict(query)
        self._controls = self._query.pop("controls", "1")
        self._jobs = Jobs(loop)
        shared = visit.shared
        shared.dark = query.get("theme") == "dark"

        self._message = Control("text", "Opening…")
        self._body = pn.Column(self._message, styles={"min-height": "0"}, **_FILLS)
        self._byline = Byline(styles={"flex": "0 1 auto", "max-width": "100%"})
        answer_when_settled(self._byline, self._jobs, lambda: self.idle)
        self._notes = Notes()
        self._notes.on("dismiss", lambda: setattr(visit, "notes", ()))
        foot = pn.Row(
            TimeBar(shared, lambda: self.idle),
            self._byline,
            sizing_mode="stretch_width",
            margin=0,
            styles={"flex": "none", "flex-wrap": "wrap", "gap": "0 12px", "padding-top": "6px"},
        )
        # Containment keeps the notes, which are fixed to the window, inside a portal's box.
        styles = page_styles(shared.dark) | {"padding": "6px", "contain": "paint"}
        self.layout = pn.Column(self._body, foot, self._notes, styles=styles, **_FILLS)

        visit.param.watch(self._show_visit, ["changed", "notes"])
        self._jobs.once(self._open, self._opened, self._fail)

    @property
    def idle(self) -> bool:
        return self._jobs.idle and (self.tab is None or self.tab.jobs.idle)

    def close(self) -> None:
        self._jobs.close()
        if self.tab is not None:
            self.tab.jobs.close()

    def _open(self) -> tuple[Any, ...]:
        name = self._query.get("dataset")
        if name is not None and self.visit.find(name) is None:
            # Under a portal's heading, another forecast would pass for this one.
            raise ValueError(f"There is no dataset {name[:60]!r} here.")
        return self.visit.open_linked(self._query)

    def _opened(self, opened: tuple[Any, ...]) -> None:
        self.visit.follow_link(self._query, *opened)
        self._show_visit()
        self._jobs.once(lambda: tabs.view_class(self.visit.tab), self._build, self._fail)

    def _fail(self, error: Exception) -> None:
        self._message.change(label=explain(error))

    def _build(self, view_class: Any) -> None:
        visit, view = self.visit, self._query.get("view")
        state = visit.state_of(visit.tab)
        if self._controls not in ("0", "1"):
            visit.note(links.ignored("controls", self._controls))
        whole = view is None and self._controls != "0"
        tab = (view_class if whole else _without_controls(view_class, view))(state, self._loop)
        if view is not None and view not in tab.cards:
            visit.note(f"{links.ignored('view', view)} (the views are {', '.join(tab.cards)})")
            tab.jobs.close()
            tab, view = _without_controls(view_class, None)(state, self._loop), None
        self.tab = tab
        for card in tab.cards.values():
            card.heading.param.watch(_withdraw_offer, "status")
        if view is not None:
            self._show_alone(tab.cards[view])
        elif whole:
            strip = MemberStrip(visit.shared)
            self._body.objects = [tab.panel(), strip]
        else:
            self._body.objects = [tab.views()]

    def _show_alone(self, card: Card) -> None:
        self._message.change(label=_NOTHING)
        self._message.visible, card.layout.visible = False, True
        card.layout.styles |= {"flex": "1 1 0"}
        card.layout.param.watch(
            lambda event: setattr(self._message, "visible", not event.new), "visible"
        )
        card.heading.param.watch(_withdraw_hint, "caption")
        self._body.objects = [self._message, card.layout]

    def _show_visit(self, *_events: Any) -> None:
        self._notes.notes = list(self.visit.notes)
        # After the gesture, by when all its changes are made.
        self._jobs.post(self._show_byline)

    def _show_byline(self) -> None:
        dataset = self.visit.shared.dataset
        if dataset is not None:
            credit = f"Data: {dataset.credit}" if dataset.credit else ""
            self._byline.param.update(
                badge="Simulated data" if dataset.simulated else credit,
                simulated=dataset.simulated,
                link=f"{self._address}?{urlencode(self.visit.query(), safe=':,;')}",
            )


def _without_controls(view_class: Any, only: str | None) -> Any:
    """A tab whose controls compute nothing, and nor do its cards but the one that is named."""

    class Bare(view_class):
        def lay_out(self) -> Layout:
            self.form = Form(self.state, Jobs())  # with no loop, these jobs never run
            return super().lay_out()

        def card(self, name: str, view: Any, draw: Callable[[Any], Any], **options: Any) -> Card:
            shown = only in (None, name)
            return super().card(name, view, draw if shown else lambda _state: None, **options)

    return Bare


def _withdraw_offer(event: Any) -> None:
    """A portal shows its own data, and never a demo in its place."""
    if "offer" in event.new:
        event.obj.status = {name: value for name, value in event.new.items() if name != "offer"}


def _withdraw_hint(event: Any) -> None:
    """A click's answer would show in a card that is not there."""
    if event.new.get("hint"):
        event.obj.caption = event.new | {"hint": ""}
