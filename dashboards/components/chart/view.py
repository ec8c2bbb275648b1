"""A chart that is built once and then sent data."""

from __future__ import annotations

import param
from bokeh import models

from dashboards import colours
from dashboards.components.drawing.canvas import CanvasView, Scene
from dashboards.components.drawing.columns import Frame, add_layer, empty_frame
from dashboards.jobs import Jobs
from dashboards.state import SharedState

from .picture import ChartPicture


class ChartView(CanvasView):
    """Shows a `ChartPicture`. With ``brush``, a drag draws a rectangle."""

    brushed = param.Parameter(None, doc="The last rectangle: left, right, bottom, top.")
    unused = ("land", "shading", "geography", "region", "handles")

    def __init__(self, shared: SharedState, jobs: Jobs, *, brush: bool = False) -> None:
        tools = [models.BoxSelectTool(renderers=[])] if brush else []
        borders = {"min_border": 4, "min_border_right": 14}
        super().__init__(shared, jobs, *tools, toolbar_location=None, **borders)
        if brush:
            self.plot.toolbar.active_drag = tools[0]

    def _frame(self, scene: Scene) -> Frame | None:
        picture: ChartPicture | None = scene.picture
        if picture is None:
            return None
        frame, theme = empty_frame(), colours.theme(scene.shared.dark)
        for layer in picture.layers:
            selected = set(scene.shared.selected) if len(getattr(layer, "members", ())) else ()
            add_layer(frame, layer, theme, selected)
        axes = (picture.x, picture.y)
        frame["axes"] = {
            "low": [float(axis.low) for axis in axes],
            "high": [float(axis.high) for axis in axes],
            "label": [_plain(axis.label) for axis in axes],
            "ticks": [[float(position) for position, _ in axis.ticks] for axis in axes],
            "texts": [[_plain(text) for _, text in axis.ticks] for axis in axes],
            "visible": [axis.visible for axis in axes],
            "aspect": [float(picture.square)] * 2,
            "degrees": [False] * 2,
        }
        return frame

    def _reported(self, kind: str, *numbers: float) -> None:
        if kind in ("tap", "box"):
            self.fire("tapped" if kind == "tap" else "brushed", numbers)


def _plain(text: str) -> str:
    """Bokeh reads a label between TeX's delimiters as a formula: a zero-width space breaks them."""
    return text.replace("$$", "$\u200b$").replace("\\", "\\\u200b")
