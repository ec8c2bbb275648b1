"""The 3D scene on a page. The browser draws it, so the server needs no graphics."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar

import param

from dashboards.components.bundle import bundle
from dashboards.components.element import Element
from dashboards.components.view import View

from .picture import Pick, ScenePicture

_BROWSER = Path(__file__).with_name("browser")

REMEMBERED_BYTES = 24_000_000
"""The browser keeps this much of earlier pictures, so that going back to one sends nothing."""


class SceneCanvas(Element):
    packet = param.Dict(default={}, doc="The description, and the arrays that the browser lacks.")
    pose = param.String(doc="The viewer's camera, slice and opacity curve, as JSON.")
    dark = param.Boolean()

    _linked_properties = ("pose",)
    _esm = bundle(_BROWSER / "scene.js")
    _stylesheets: ClassVar = [(_BROWSER / "scene.css").read_text(encoding="utf-8")]


class SceneView(View):
    """Build it once and `show` it pictures; the camera stays where the viewer put it."""

    picked = param.ClassSelector(class_=Pick, doc="The last click on a layer; repeats fire too.")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self.picture: ScenePicture | None = None
        self.canvas = SceneCanvas(dark=self.param.dark, sizing_mode="stretch_both")
        self.canvas.on("missing", self._send_again)
        self.canvas.on("pick", self._pick)
        self._serial = 0
        self._sent: dict[str, int] = {}

    def __panel__(self) -> SceneCanvas:
        return self.canvas

    def show(self, picture: ScenePicture) -> None:
        same = self.picture is not None and picture.description == self.picture.description
        self.picture = picture
        if not same:
            self._send(picture)

    def whole_packet(self) -> dict[str, Any]:
        """The picture for a browser that has nothing yet, and no server to ask."""
        if self.picture is None:
            return {}
        blobs = self.picture.blobs
        return {"scene": self.picture.description, "blobs": blobs, "keep": list(blobs)}

    def _send(self, picture: ScenePicture) -> None:
        new = {key: blob for key, blob in picture.blobs.items() if key not in self._sent}
        earlier = {key: size for key, size in self._sent.items() if key not in picture.blobs}
        while sum(earlier.values()) > REMEMBERED_BYTES:
            del earlier[next(iter(earlier))]
        self._sent = earlier | {key: len(blob) for key, blob in picture.blobs.items()}
        self._serial += 1
        self.canvas.packet = {
            "serial": self._serial,
            "scene": picture.description,
            "blobs": new,
            "keep": list(self._sent),
        }

    def _send_again(self, serial: Any) -> None:
        if self.picture and serial == self._serial:
            self._sent = {}
            self._send(self.picture)

    def _pick(self, serial: Any, *found: Any) -> None:
        """A click on any picture but the last is late, and is dropped."""
        picked = None
        if self.picture and serial == self._serial:
            with suppress(IndexError, TypeError, ValueError, OverflowError):
                picked = self.picture.pick(*found)
        if picked:
            with param.discard_events(self):
                self.picked = picked
            self.param.trigger("picked")
