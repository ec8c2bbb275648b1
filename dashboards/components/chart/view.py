"""A chart that is built once and then sent data."""

from __future__ import annotations

import param

from dashboards import colours
from dashboards.components.drawing.canvas import CanvasView, Scene
from dashboards.components.drawing.columns import Frame, add_layer, empty_frame
from dashboards.components.drawing.plot import chart_plot
from dashboards.components.drawing.wire import Bounds
from dashboards.jobs import Jobs
from dashboards.state import SharedState

from .picture import ChartPicture


class ChartView(CanvasView):
    """Shows a `ChartPicture`. With ``brush``, a drag draws a rectangle."""

    brushed = param.Parameter(None, doc="The last rectangle: left, right, bottom, top.")

    def __init__(self, shared: SharedState, jobs: Jobs, *, brush: bool = False) -> None:
        super().__init__(shared, jobs, chart_plot(brush=brush))
        self._on("tap", lambda *point: self.fire("tapped", point))
        self._on("box", lambda *edges: self.fire("brushed", edges))

    def _frame(self, scene: Scene) -> tuple[Frame, Bounds]:
        picture: ChartPicture = scene.picture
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
        (left, bottom), (right, top) = frame["axes"]["low"], frame["axes"]["high"]
        return frame, (left, right, bottom, top)


def _plain(text: str) -> str:
    """Bokeh reads a label between TeX's delimiters as a formula: a zero-width space breaks them."""
    return text.replace("$$", "$\u200b$").replace("\\", "\\\u200b")
