"""The radial parallel coordinates in the page."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import param

from dashboards.components.bundle import bundle
from dashboards.components.element import STYLE, Element, beside
from dashboards.components.view import View

if TYPE_CHECKING:
    from .picture import ParallelPicture


class Star(Element):
    spokes = param.List([])
    ribbons = param.List([])
    everything = param.String()
    brushed = param.String()
    hub = param.Number(0)
    path_units = param.Number(1)
    served = param.Boolean(True, doc="With no server, there is no brushing.")

    _esm = bundle(Path(__file__).with_name("star.js"))
    _stylesheets: ClassVar = [STYLE, beside(__file__, "star.css")]


class ParallelView(View):
    brushed = param.Parameter(None, doc="The (low, high) of every spoke. Fires on repeats too.")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self.canvas = Star(sizing_mode="stretch_both")
        self.canvas.on("brush", self._receive)

    def __panel__(self) -> Star:
        return self.canvas

    def show(self, picture: ParallelPicture) -> None:
        parts = {name: part for name, part in asdict(picture).items() if name != "caption"}
        if picture.everything is None:
            # Until their new images come, spokes that stay where they are keep the old ones.
            angles = [spoke["angle"] for spoke in self.canvas.spokes]
            same = angles == [spoke.angle for spoke in picture.spokes]
            for name in ("everything", "brushed"):
                parts[name] = getattr(self.canvas, name) if same else ""
        self.canvas.param.update(parts)

    def _receive(self, ends: Any) -> None:
        brush = tuple((float(low), float(high)) for low, high in ends)
        if len(brush) == len(self.canvas.spokes) and all(
            0 <= low <= high <= 1 for low, high in brush
        ):
            with param.discard_events(self):
                self.brushed = brush
            self.param.trigger("brushed")
