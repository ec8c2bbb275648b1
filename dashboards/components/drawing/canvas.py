"""What maps and charts share: pictures become frames off the event loop, and changes are sent."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import param

from dashboards import colours
from dashboards.components.bundle import bundle
from dashboards.components.element import Element, beside
from dashboards.components.view import View
from dashboards.jobs import Jobs
from dashboards.state import SharedState

from .columns import Frame
from .wire import Bounds, packed

_OWNED = ("lines", "marks", "unseen")  # the sources whose rows may name a member


def _source(doc: str = "") -> Any:
    return param.Bytes(None, allow_None=True, doc=doc)


class Canvas(Element):
    """A plot of plot.py, and the data of its sources as wire.py packs them."""

    plot = param.String()
    theme = param.Dict({})
    served = param.Boolean(True, doc="Whether a server answers gestures.")
    hovered = param.String(doc="The member whose lines and marks stand out.")
    opening = param.Dict({}, doc="The middle and height of the first view, if not the whole map.")

    axes, land, shading, raster, areas, cells = (_source() for _ in range(6))
    lines, geography, region, marks, handles, words = (_source() for _ in range(6))
    unseen = _source("Members' lines that are in the raster, and drawn only to stand out.")

    _esm = bundle(Path(__file__).with_name("browser") / "canvas.js")
    _stylesheets: ClassVar = [beside(__file__, "canvas.css")]

    def draw_box(self) -> None:
        """Make the next drag draw a box."""
        self.send({})


@dataclass(frozen=True, eq=False)
class Drawn:
    """A frame, the left, right, bottom and top that it covers, and its sources as they are sent."""

    frame: Frame
    bounds: Bounds
    messages: dict[str, bytes | None]


class Scene(param.Parameterized):
    """What a canvas's own jobs draw from."""

    picture = param.Parameter(None)
    window = param.Parameter(None)
    drawn = param.Parameter(None)

    def __init__(self, shared: SharedState) -> None:
        super().__init__()
        self.shared = shared

    @property
    def frame(self) -> Frame | None:
        return self.drawn and self.drawn.frame


class CanvasView(View):
    tapped = param.Parameter(None, doc="The (x, y) of the last click. Fires on repeats too.")
    failure = param.Parameter(None, doc="Why the last picture could not be drawn.")
    busy = param.Parameter(None, doc="The progress of drawing it.")

    def __init__(self, shared: SharedState, jobs: Jobs, plot: str) -> None:
        super().__init__()
        self.scene = Scene(shared)
        self.canvas = Canvas(plot=plot, sizing_mode="stretch_both", styles={"min-height": "0"})
        self.param.watch(self._apply_theme, "dark")
        self._apply_theme()
        jobs.follow(
            self.scene,
            self._drawn,
            self._send,
            lambda error: self.fire("failure", error),
            lambda status: setattr(self, "busy", status),
        )
        jobs.follow(self.scene, _hovered, self.canvas.param.update)

    def __panel__(self) -> Canvas:
        return self.canvas

    def show(self, picture: Any) -> None:
        self.scene.picture = picture

    def fire(self, gesture: str, result: Any) -> None:
        """Set a gesture's parameter, and tell its watchers even if it held that value before."""
        with param.discard_events(self):
            setattr(self, gesture, result)
        self.param.trigger(gesture)

    def _on(self, gesture: str, act: Callable[..., None]) -> None:
        """Answer a gesture of browser/gestures.js, whose arguments are numbers."""

        def checked(*numbers: Any) -> None:
            if self.scene.picture is not None and np.isfinite(np.asarray(numbers, float)).all():
                act(*numbers)

        self.canvas.on(gesture, checked)

    def _frame(self, scene: Scene) -> tuple[Frame, Bounds]:
        raise NotImplementedError

    def _drawn(self, scene: Scene) -> Drawn | None:
        if scene.picture is None:
            return None
        frame, bounds = self._frame(scene)
        sent = (name for name in frame if name in Canvas.param and name != "unseen")
        return Drawn(frame, bounds, {name: packed(frame[name], bounds) for name in sent})

    def _send(self, drawn: Drawn | None) -> None:
        if drawn is not None:
            self.scene.drawn, messages = drawn, drawn.messages.items()
            self.canvas.param.update(
                {name: data for name, data in messages if data != getattr(self.canvas, name)}
            )

    def _apply_theme(self, *_events: Any) -> None:
        self.canvas.theme = dict(vars(colours.theme(self.dark)))


def _hovered(scene: Scene) -> dict[str, Any]:
    """Of the unseen lines, which may be millions of points, only that member's are sent."""
    member = scene.shared.hovered
    if not (member and scene.frame and any(member in scene.frame[it]["member"] for it in _OWNED)):
        return {"hovered": "", "unseen": None}
    unseen = scene.frame["unseen"]
    rows = [row for row, label in enumerate(unseen["member"]) if label == member]
    own = {name: [values[row] for row in rows] for name, values in unseen.items()}
    return {"hovered": member, "unseen": packed(own, scene.drawn.bounds)}
