"""A HoloViews chart. It is made anew for each picture, so it suits detail shown on request."""

from __future__ import annotations

from typing import Any

import panel as pn
from bokeh import models

from dashboards import colours
from dashboards.components.drawing.plot import FONT
from dashboards.components.view import View

from .picture import HoloPicture


def holoviews() -> Any:
    """HoloViews with its Bokeh plots. Call this in a picture: the import takes a second."""
    import holoviews
    import holoviews.plotting.bokeh

    return holoviews


class HoloView(View):
    """Shows a `HoloPicture` in the page's theme. It holds no stream that could leak a page."""

    def __init__(self) -> None:
        super().__init__()
        self._plot: Any = None
        self._pane = pn.pane.Bokeh(sizing_mode="stretch_both", margin=0, styles={"min-height": "0"})
        self.param.watch(lambda _: self._apply_theme(self._plot), "dark")

    def __panel__(self) -> Any:
        return self._pane

    def show(self, picture: HoloPicture) -> None:
        options = {"responsive": True, "toolbar": None, "show_legend": False, "shared_axes": False}
        element = picture.element.opts(**options, title="", backend="bokeh", clone=True)
        plot = holoviews().render(element, backend="bokeh")
        plot.update(sizing_mode="stretch_both", output_backend="canvas", min_border_right=14)
        plot.toolbar.update(active_drag=None, active_scroll=None)
        self._apply_theme(plot)
        self._plot, self._pane.object = plot, _isolated(plot)

    def _apply_theme(self, plot: Any) -> None:
        if plot is None:
            return
        theme = colours.theme(self.dark)
        plot.update(background_fill_color=theme.surface, border_fill_color=theme.surface)
        plot.outline_line_color = None
        for axis in plot.axis:
            axis.update(
                axis_line_color=theme.line,
                major_tick_line_color=theme.line,
                minor_tick_line_color=None,
            )
            axis.update(major_label_text_color=theme.muted, axis_label_text_color=theme.muted)
            axis.update(major_label_text_font=FONT, major_label_text_font_size="11px")
            axis.update(axis_label_text_font=FONT, axis_label_text_font_size="11.5px")
            axis.axis_label_text_font_style = "normal"


def _isolated(plot: Any) -> Any:
    """A plot that lays itself out alone. In a Bokeh layout, any change lays out every plot anew."""
    plot.styles = {"outline": "none"}
    fills = {"position": "absolute", "inset": "0"}
    return models.Column(models.Pane(elements=[plot], styles=fills), sizing_mode="stretch_both")
