"""A view with its caption, kept up to date by a job."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any

import panel as pn
import param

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
    otherwise the card keeps ``title``, and a card with neither has no heading. ``grow`` is the
    card's share of the room that it has with its neighbours; one that ``shrinks`` gives most of its
    height back while it shows a message.
    """

    demo = param.String("", doc="The demo that the user asked for, in place of unusable data.")

    def __init__(
        self,
        name: str,
        view: Any,
        draw: Callable[[Any], Any],
        *,
        title: str = "",
        legend: bool = False,
        grow: float = 1,
        hidden: bool = False,
        shrinks: bool = False,
    ) -> None:
        super().__init__(name=name)
        self.view, self.draw, self.title = view, draw, title
        self._shrinks = shrinks
        self.picture: Any = None
        self.error: Exception | None = None
        wide = {"sizing_mode": "stretch_width", "margin": 0}
        self.heading = CaptionView(caption={"title": title}, height=30, **wide)
        self.legend = CaptionView(part="legend", height=32, **wide) if legend else None
        self.heading.on("accept", self._accept_offer)
        self.layout = pn.Column(
            *(part for part in (self.heading, view, self.legend) if part is not None),
            sizing_mode="stretch_both",
            margin=0,
            visible=not hidden,
            css_classes=["card", f"card-{name}"],
            styles=_FRAME | {"flex": f"{grow} 1 0"},
        )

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
        words = dataclasses.asdict(dataclasses.replace(caption, title=caption.title or self.title))
        self.heading.caption = {part: words[part] for part in ("title", "subtitle", "note")}
        if self.legend is not None:
            self.legend.caption = {part: words[part] for part in ("keys", "bars")}
        self._set_status(message=None, offer=None)
        self.view.show(picture)

    def _fail(self, error: Exception) -> None:
        self.picture, self.error = None, error
        self.layout.param.update(visible=True, max_height=76 if self._shrinks else None)
        self.heading.caption = {"title": self.title}
        offered = isinstance(error, Unusable) and error.demo
        self._set_status(
            message=explain(error), offer=offered and f"Open: {find_demo(offered).title}"
        )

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
                self.demo = self.error.demo
            self.param.trigger("demo")
