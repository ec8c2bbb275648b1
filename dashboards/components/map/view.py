"""The map in the page, and its gestures."""

from __future__ import annotations

from typing import cast

import param

from compute.grid import Box
from dashboards import colours
from dashboards.components.drawing.canvas import CanvasView, Scene
from dashboards.components.drawing.columns import Frame
from dashboards.components.drawing.plot import map_plot
from dashboards.components.drawing.wire import Bounds
from dashboards.jobs import Jobs
from dashboards.state import SharedState
from dashboards.state.reading import Reading

from .frame import map_frame
from .picture import MapPicture
from .projection import Projection
from .window import Window

_SMALLEST_BOX = 5  # pixels; a smaller one was a slip of the hand


class MapView(CanvasView):
    """Shows a `MapPicture`. A box drawn on it becomes the shared region; ``tapped`` is a place."""

    dragged = param.Parameter(None, doc="(index, place) of a handle, again and again as it moves.")

    on_screen: tuple[float, ...] | None = None  # left, right, bottom and top, in the browser

    def __init__(self, shared: SharedState, jobs: Jobs) -> None:
        super().__init__(shared, jobs, map_plot())
        self._on("window", self._see)
        self._on("box", self._set_region)
        self._on("tap", lambda x, y: self.fire("tapped", self._place(x, y)))
        self._on("drag", lambda index, x, y: self.fire("dragged", (int(index), self._place(x, y))))

    def start_region(self) -> None:
        """Make the next drag draw the region."""
        self.canvas.draw_box()

    def prepare(self, picture: MapPicture) -> None:
        self._drawn(cast(Scene, Reading(self.scene, picture=picture)))

    def _frame(self, scene: Scene) -> tuple[Frame, Bounds]:
        shared, window = scene.shared, _window(scene)
        theme, selected = colours.theme(shared.dark), set(shared.selected)
        return map_frame(scene.picture, window, theme, selected, shared.region), window.bounds

    def _place(self, x: float, y: float) -> tuple[float, float]:
        return _window(self.scene).projection.place(x, y)

    def _see(self, left: float, right: float, bottom: float, top: float, height: float) -> None:
        self.on_screen, window = (left, right, bottom, top), _window(self.scene)
        if (seen := window.seeing(left, right, bottom, top, height)) is not window:
            self.scene.window = seen

    def _set_region(self, left: float, right: float, bottom: float, top: float) -> None:
        window = _window(self.scene)
        if min((right - left, top - bottom) / window.pixel_size) < _SMALLEST_BOX:
            return
        box = window.projection.box(left, right, bottom, top)
        if window.projection.kind != "plane":
            box = Box(*(round(edge, 2) for edge in vars(box).values()))
        if box.width > 0 and box.north > box.south:
            self.scene.shared.param.update(region=box)


def _window(scene: Scene) -> Window:
    """The window that the browser asked for, unless the map has since gone somewhere else."""
    picture: MapPicture = scene.picture
    projection = Projection.of(picture, scene.shared.projection)
    home = projection.home(picture)
    window: Window | None = scene.window
    if window is None or (window.projection, window.home) != (projection, home):
        return Window.at_home(projection, home)
    return window
