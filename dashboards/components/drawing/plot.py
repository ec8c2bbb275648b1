"""The Bokeh plot behind maps and charts. It is built once a process, and embedded by the browser.

In a visitor's own document, its hundred models would cost more than all the rest of the page.
"""

from __future__ import annotations

import functools
import json
from typing import Any

from bokeh import models
from bokeh.core.properties import field, value
from bokeh.document import Document

from .columns import empty_frame

FONT = "system-ui, sans-serif"
_HOVERED = ("handles", "marks", "lines", "cells", "areas")
# These have a canvas of their own, so a change of them repaints no spaghetti.
_ON_TOP = ("region", "words", "hovered_lines", "hovered_marks", "handles")
_ONLY_ON_MAPS = ("land", "shading", "geography", "region", "handles")
_TOOLBAR = ".bk-divider { background-color: var(--es-line) !important; }"
_TEXTS = "return axes.data.texts[row][axes.data.ticks[row].indexOf(tick)] ?? ''"
_DEGREES = """const east = ((tick + 180) % 360 + 360) % 360 - 180, at = row ? tick : east
    if (Math.abs(at) > 90 && row) return ""
    return `${+Math.abs(at).toFixed(3)}°${at % 180 ? ["WE", "SN"][row][+(at > 0)] : ""}`"""


@functools.cache
def map_plot() -> str:
    pan = models.PanTool(description="Pan")
    zoom = models.WheelZoomTool(zoom_on_axis=False, visible=False)
    tools = [
        pan,
        models.BoxSelectTool(renderers=[], description="Draw a region"),
        zoom,
        models.ResetTool(description="Whole map"),
        models.SaveTool(filename="map.png", description="Save as PNG"),
    ]
    plot = _plot(tools, toolbar_location="right", min_border=0, min_border_left=4, min_border_top=2)
    plot.toolbar.update(active_drag=pan, active_scroll=zoom)
    return _document(plot, unused=("cells",), grid_level="annotation")


@functools.cache
def chart_plot(*, brush: bool) -> str:
    tools = [models.BoxSelectTool(renderers=[])] if brush else []
    plot = _plot(tools, toolbar_location=None, min_border=4, min_border_right=14)
    plot.toolbar.active_drag = next(iter(tools), None)
    return _document(plot, unused=_ONLY_ON_MAPS, grid_level="underlay")


def _plot(tools: list[Any], **options: Any) -> models.Plot:
    return models.Plot(
        x_range=models.Range1d(0, 1),
        y_range=models.Range1d(0, 1),
        sizing_mode="stretch_both",
        toolbar=models.Toolbar(tools=tools, logo=None, stylesheets=[_TOOLBAR]),
        outline_line_color=None,
        context_menu=None,
        lod_threshold=None,
        **options,
    )


def _document(plot: models.Plot, unused: tuple[str, ...], grid_level: str) -> str:
    """The plot's tags hand its parts to canvas.js, which adds a renderer once it has data."""
    unselected = {"selected": models.Selection(), "selection_policy": models.UnionRenderers()}
    sources = {
        name: models.ColumnDataSource(columns, **unselected)
        for name, columns in empty_frame().items()
        if name not in unused
    }
    mapper = models.LinearColorMapper(palette=["#00000000"], low=0, high=256)
    renderers = {
        name: models.GlyphRenderer(
            data_source=source,
            glyph=glyph,
            level="overlay" if name in _ON_TOP else "glyph",
            nonselection_glyph=None,
        )
        for name, source in sources.items()
        if (glyph := _glyph(name, mapper)) is not None
    }
    plot.add_tools(
        models.HoverTool(
            renderers=[renderers[name] for name in _HOVERED if name in renderers],
            tooltips="<div style='white-space: pre-line'>@hover</div>",
            filters={
                "@hover": models.CustomJS(code="export default (args, tool, {value}) => !!value")
            },
            line_policy="interp",
            point_policy="follow_mouse",
            limit=1,
            visible=False,
        )
    )
    scales = [_scale(plot, row, sources["axes"], grid_level) for row in (0, 1)]
    plot.tags = [{"sources": sources, "renderers": renderers, "mapper": mapper, "scales": scales}]
    document = Document()
    document.add_root(plot)
    # The definitions are those of Panel's models, which the plot does without.
    return json.dumps({**document.to_json(deferred=False), "defs": [], "config": None})


def _glyph(source: str, mapper: Any) -> Any:
    colour, opacity = field("colour"), field("opacity")
    fill: dict[str, Any] = {"fill_color": colour, "fill_alpha": opacity}
    match source:
        case "land" | "areas":
            return models.Patches(**fill, line_color=colour, line_width=field("outline"))
        case "shading":
            return models.Image(color_mapper=mapper)
        case "raster":
            return models.ImageRGBA()
        case "cells":
            return models.Quad(**fill, line_color=None)
        case "geography" | "lines" | "region" | "hovered_lines":
            return models.MultiLine(
                line_color=colour,
                line_alpha=opacity,
                line_width=field("width"),
                line_dash=field("dash"),
                line_join="bevel",
            )
        case "marks" | "hovered_marks" | "handles":
            return models.Scatter(
                marker=field("marker"),
                size=field("size"),
                line_width=1.4,
                fill_color=field("fill"),
                fill_alpha=opacity,
                line_color=field("edge"),
                line_alpha=opacity,
            )
        case "words":
            return models.Text(
                text_color=colour,
                text_font=value(FONT),
                text_font_size=field("size"),
                anchor=field("anchor"),
                x_offset=field("dx"),
                y_offset=field("dy"),
                background_fill_alpha=field("backing"),
                padding=2,
                border_radius=3,
            )
    return None


def _scale(plot: models.Plot, row: int, axes: Any, grid_level: str) -> dict[str, Any]:
    """An axis with its grid, and the three ways to tick it."""
    axis = models.LinearAxis(
        minor_tick_line_color=None,
        major_tick_in=0,
        major_tick_out=3,
        major_label_standoff=3,
        major_label_text_font=FONT,
        major_label_text_font_size="11px",
        axis_label_standoff=4,
        axis_label_text_font=FONT,
        axis_label_text_font_size="11.5px",
        axis_label_text_font_style="normal",
        major_label_policy=models.NoOverlap(),
    )
    grid = models.Grid(axis=axis, dimension=row, grid_line_alpha=0.16, level=grid_level)
    plot.add_layout(axis, "left" if row else "below")
    plot.add_layout(grid)

    def formatter(code: str) -> Any:
        return models.CustomJSTickFormatter(code=code, args={"axes": axes, "row": row})

    fine = models.AdaptiveTicker(mantissas=[1, 2, 5], max_interval=20)
    degrees = models.CompositeTicker(
        tickers=[fine, models.SingleIntervalTicker(interval=30)], desired_num_ticks=7
    )
    return {
        "axis": axis,
        "grid": grid,
        "plain": [
            models.BasicTicker(desired_num_ticks=5),
            models.BasicTickFormatter(power_limit_high=7),
        ],
        "fixed": [models.FixedTicker(), formatter(_TEXTS)],
        "degrees": [degrees, formatter(_DEGREES)],
    }
