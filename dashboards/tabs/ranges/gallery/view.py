"""The small maps in the page."""

from __future__ import annotations

from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import param

from dashboards.components.element import STYLE, Element, beside, script
from dashboards.components.view import View

if TYPE_CHECKING:
    from .picture import GalleryPicture


class Gallery(Element):
    picture = param.Dict({})
    served = param.Boolean(True, doc="With no server, the maps are not buttons.")

    _esm = script(__file__, "gallery.js")
    _stylesheets: ClassVar = [STYLE, beside(__file__, "gallery.css")]


class GalleryView(View):
    clicked = param.Integer(None, doc="The map that was clicked. Fires on repeats too.")
    dropped = param.Integer(None, doc="The map whose cross was clicked.")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self.canvas = Gallery(sizing_mode="stretch_both")
        for gesture in ("clicked", "dropped"):
            self.canvas.on(gesture, partial(self._announce, gesture))

    def __panel__(self) -> Gallery:
        return self.canvas

    def show(self, picture: GalleryPicture) -> None:
        self.canvas.picture = {
            name: part for name, part in asdict(picture).items() if name != "caption"
        }

    def _announce(self, gesture: str, index: Any) -> None:
        if isinstance(index, int) and 0 <= index < len(self.canvas.picture.get("tiles", ())):
            with param.discard_events(self):
                setattr(self, gesture, index)
            self.param.trigger(gesture)
