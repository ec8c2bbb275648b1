"""The map in the page, and its gestures."""

from __future__ import annotations

from typing import Any

import param
from bokeh import models

from compute.grid import Box
from dashboards import colours
from dashboards.components.drawing.canvas import CanvasView, Scene
from dashboards.components.drawing.columns import Frame
from dashboards.jobs import Jobs
from dashboards.state import SharedState

from .frame import map_frame
from .picture import MapPicture
from .projection import Projection
from .window import Window

_SMALLEST_BOX = 5  # pixels; a smaller one was a slip of the hand
_STYLE = """
.readout { position: absolute; left: 52px; bottom: 28px; z-index: 5; padding: 1px 7px;
  white-space: pre; border-radius: 4px; font-size: 11.5px; pointer-events: none;
  color: var(--es-text); background: var(--es-surface); box-shadow: 0 0 0 1px var(--es-line); }
.readout:empty { display: none; }
"""


class MapView(CanvasView):
    """Shows a `MapPicture`. A box drawn on it becomes the shared region; ``tapped`` is a place."""

    dragged = param.Parameter(None, doc="(index, place) of a handle, again and again as it moves.")

    unused = ("cells",)
    on_screen: tuple[float, ...] | None = None  # left, right, bottom and top, in the browser

    def __init__(self, shared: SharedState, jobs: Jobs) -> None:
        pan = models.PanTool(description="Pan")
        zoom = models.WheelZoomTool(zoom_on_axis=False, visible=False)
        self._box_tool = models.BoxSelectTool(renderers=[], description="Draw a region")
        tools: tuple[Any, ...] = (
            pan,
            self._box_tool,
            zoom,
            models.ResetTool(description="Whole map"),
        )
        tools += (models.SaveTool(filename="map.png", description="Save as PNG"),)
        borders = {"min_border": 0, "min_border_left": 4, "min_border_top": 2}
        super().__init__(
            shared, jobs, *tools, toolbar_location="right", stylesheets=[_STYLE], **borders
        )
        self.plot.toolbar.update(active_drag=pan, active_scroll=zoom)
        for graticule in self._grids:
            graticule.level = "annotation"
        self._shared = shared

    def start_region(self) -> None:
        """Make the next drag draw the region."""
        self.plot.toolbar.active_drag = "auto"
        self.plot.toolbar.active_drag = self._box_tool

    def _frame(self, scene: Scene) -> Frame | None:
        if scene.picture is None:
            return None
        shared = scene.shared
        theme, selected = colours.theme(shared.dark), set(shared.selected)
        return map_frame(scene.picture, _window(scene), theme, selected, shared.region)

    def _reported(self, kind: str, *numbers: float) -> None:
        window = _window(self.scene)
        match kind, numbers:
            case "window", (left, right, bottom, top, _, height):
                self.on_screen = (left, right, bottom, top)
                if (seen := window.seeing(left, right, bottom, top, height)) is not window:
                    self.scene.window = seen
            case "tap", (x, y):
                self.fire("tapped", window.projection.place(x, y))
            case "drag", (index, x, y):
                self.fire("dragged", (int(index), window.projection.place(x, y)))
            case "box", (left, right, bottom, top):
                if min((right - left, top - bottom) / window.pixel_size) >= _SMALLEST_BOX:
                    self._set_region(window.projection.box(left, right, bottom, top), window)

    def _set_region(self, box: Box, window: Window) -> None:
        if window.projection.kind != "plane":
            box = Box(*(round(edge, 2) for edge in vars(box).values()))
        if box.width > 0 and box.north > box.south:
            self._shared.param.update(region=box)


def _window(scene: Scene) -> Window:
    """The window that the browser asked for, unless the map has since gone somewhere else."""
    picture: MapPicture = scene.picture
    projection = Projection.of(picture, scene.shared.projection)
    home = projection.home(picture)
    window: Window | None = scene.window
    if window is None or (window.projection, window.home) != (projection, home):
        return Window.at_home(projection, home)
    return window
