"""The scenario cards and the postage stamps in the page. A click selects their members."""

from __future__ import annotations

from typing import Any, ClassVar

import param

from dashboards.components.element import STYLE, Element, beside, script
from dashboards.state import SharedState

_THUMBNAILS = script(__file__, "thumbnails.js")


class Gallery(Element):
    __abstract = True

    content = param.Dict({})
    selected = param.List([])
    hovered = param.String("")
    dark = param.Boolean(False)

    _stylesheets: ClassVar = [STYLE, beside(__file__, "galleries.css")]

    def __init__(self, shared: SharedState) -> None:
        super().__init__(sizing_mode="stretch_both", styles={"min-height": "0", "flex": "1 1 0"})
        self._shared = shared
        shared.param.watch(self._follow, ["selected", "hovered"])
        self._follow()
        self.on("hover", lambda label: setattr(shared, "hovered", str(label)))
        self.on("toggle", self._toggle)
        self.on("select", self._select)

    def show(self, picture: Any) -> None:
        self.content = picture.content

    def _follow(self, *_events: Any) -> None:
        self.param.update(selected=list(self._shared.selected), hovered=self._shared.hovered)

    def _toggle(self, label: str) -> None:
        self._choose(set(self._shared.selected) ^ {label})

    def _select(self, labels: list[str]) -> None:
        self._choose(set() if set(labels) == set(self._shared.selected) else set(labels))

    def _choose(self, labels: set[str]) -> None:
        chosen = tuple(label for label in self._shared.all_members if label in labels)
        self._shared.param.update(selected=chosen)


class CardsView(Gallery):
    _esm = _THUMBNAILS + beside(__file__, "cards.js")


class StampsView(Gallery):
    _esm = _THUMBNAILS + beside(__file__, "stamps.js")
