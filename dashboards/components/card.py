"""A view with its caption, kept up to date by a job."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import panel as pn
import param

from dashboards import tabs
from dashboards.jobs import Jobs, explain
from dashboards.state import Unusable
from data_catalog.demos import find_demo

from .caption.picture import Caption
from .caption.view import CaptionView

_FRAME = {
    "position": "relative",
    "min-width": "0",
    "min-height": "0",
    "overflow": "hidden",
    "border-radius": "10px",
    "background": "var(--es-surface)",
    "box-shadow": "0 0 0 1px var(--es-line)",
}


class Card(param.Parameterized):
    """Shows ``draw(state)`` in a view, or the reason why it cannot be drawn.

    A picture of None hides the card. A picture's ``caption``, where it has one, is shown round it;
    where that has none, the card keeps ``title`` and ``hint``. ``grow`` is the card's share of the
    room that it has with its neighbours, unless its view has a fixed ``height``. One that
    ``shrinks`` gives most of its height back while it shows a message.
    """

    demo = param.String("", doc="The demo that the user asked for, in place of unusable data.")
    tab = param.String("", doc="The tab that the user asked for, in place of an unsuitable one.")
    error = param.Parameter(None, doc="Why there is no picture.")

    def __init__(
        self,
        name: str,
        view: Any,
        draw: Callable[[Any], Any],
        *,
        title: str = "",
        hint: str = "",
        legend: bool = False,
        grow: float = 1,
        height: int | None = None,
        hidden: bool = False,
        shrinks: bool = False,
    ) -> None:
        super().__init__(name=name)
        self.view, self.draw, self.title = view, draw, title
        self._hint, self._shrinks = hint, shrinks
        self.picture: Any = None
        wide = {"sizing_mode": "stretch_width", "margin": 0}
        self.heading = CaptionView(caption={"title": title}, styles={"min-height": "30px"}, **wide)
        self.legend = (
            CaptionView(part="legend", styles={"min-height": "32px"}, **wide) if legend else None
        )
        if height is not None:
            view = pn.Column(view, height=height, styles={"flex": "none"}, **wide)
        self.heading.on("accept", self._accept_offer)
        self.layout = pn.Column(
            *(part for part in (self.heading, view, self.legend) if part is not None),
            sizing_mode="stretch_both",
            margin=0,
            visible=not hidden,
            css_classes=["card", f"card-{name}"],
            styles=_FRAME | {"flex": "0 0 content" if height else f"{grow} 1 0"},
        )

    @property
    def misplaced(self) -> bool:
        """Whether the dataset belongs in another tab."""
        return isinstance(self.error, Unusable) and bool(self.error.tab)

    def follow(self, jobs: Jobs, state: param.Parameterized) -> None:
        jobs.follow(state, self.draw, self._show, self._fail, self._busy)
        if "failure" in self.view.param:  # a view with work of its own
            self.view.param.watch(lambda event: self._fail(event.new), "failure")
            self.view.param.watch(lambda event: self._busy(event.new), "busy")

    def _show(self, picture: Any) -> None:
        self.picture, self.error = picture, None
        self.layout.param.update(visible=picture is not None, max_height=None)
        if picture is None:
            return
        caption = getattr(picture, "caption", None)
        if not isinstance(caption, Caption):
            caption = Caption()
        words = dataclasses.asdict(caption)
        words |= {"title": caption.title or self.title, "hint": caption.hint or self._hint}
        legend = {part: words.pop(part) for part in ("keys", "bars")}
        self.heading.caption = words
        if self.legend is not None:
            self.legend.caption = legend
        self._set_status(message=None, offer=None)
        self.view.show(picture)

    def _fail(self, error: Exception) -> None:
        self.layout.param.update(visible=True, max_height=76 if self._shrinks else None)
        self.picture, self.error = None, error
        self.heading.caption = {"title": "" if self.misplaced else self.title}
        self._set_status(message=explain(error), offer=_offer(error))

    def _busy(self, status: tuple[str, float | None] | None) -> None:
        text, share = status or (None, None)
        self._set_status(busy=text, share=share)

    def _set_status(self, **changes: Any) -> None:
        status = {name: value for name, value in (self.heading.status | changes).items() if value}
        if status != self.heading.status:
            self.heading.status = status

    def _accept_offer(self) -> None:
        if isinstance(self.error, Unusable):
            with param.discard_events(self):
                self.demo, self.tab = self.error.demo, self.error.tab
            self.param.trigger("tab" if self.tab else "demo")


def cards_in(items: Iterable[Any]) -> Iterator[Card]:
    """The cards of nested lists, in order."""
    for item in items:
        yield from [item] if isinstance(item, Card) else cards_in(item)


def give_reasons_once(items: Iterable[Any]) -> None:
    """From now on, of the cards that fail for one reason only the first shows."""
    cards = list(cards_in(items))

    def follow(*_events: Any) -> None:
        given: set[str] = set()
        for card in cards:
            if card.error is not None:
                card.layout.visible = explain(card.error) not in given
                given.add(explain(card.error))

    for card in cards:
        card.param.watch(follow, "error")


def _offer(error: Exception) -> str:
    if not isinstance(error, Unusable):
        return ""
    if error.tab:
        return f"Go to {tabs.TITLES[error.tab]}"
    return error.demo and f"Open: {find_demo(error.demo).title}"
