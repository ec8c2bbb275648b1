"""The one Bokeh plot behind maps and charts. All that changes in it is the data of its sources."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import panel as pn
import param
from bokeh import events, models
from bokeh.core.properties import field, value

from dashboards import colours
from dashboards.components.view import View
from dashboards.jobs import Jobs
from dashboards.state import SharedState

from .columns import Columns, Frame, empty_frame, hovered_rows
from .inline import with_inline_paths

_HOVERED = ("handles", "marks", "lines", "cells", "areas")
_ON_TOP = ("region", "hovered_lines", "hovered_marks", "handles")
_TOOLBAR = ".bk-divider { background-color: var(--es-line) !important; }"
FONT = "system-ui, sans-serif"
_SCRIPT = Path(__file__).with_name("canvas.js").read_text(encoding="utf-8")


def isolated(plot: Any) -> Any:
    """A plot that lays itself out alone. In a Bokeh layout, any change lays out every plot anew."""
    fills = {"position": "absolute", "inset": "0"}
    plot.styles = {
        "outline": "none"
    }  # it takes the focus at each click, and has no keys of its own
    return models.Column(models.Pane(elements=[plot], styles=fills), sizing_mode="stretch_both")


class Scene(param.Parameterized):
    """What a canvas's own jobs draw from."""

    picture = param.Parameter(None)
    window = param.Parameter(None)
    frame = param.Parameter(None)

    def __init__(self, shared: SharedState) -> None:
        super().__init__()
        self.shared = shared


class CanvasView(View):
    """Turns pictures into frames off the event loop, and sends the sources that changed."""

    tapped = param.Parameter(None, doc="The (x, y) of the last click. Fires on repeats too.")
    failure = param.Parameter(None, doc="Why the last picture could not be drawn.")
    busy = param.Parameter(None, doc="The progress of drawing it.")

    #: The sources that this kind of canvas does not draw.
    unused: ClassVar[tuple[str, ...]] = ()

    def __init__(self, shared: SharedState, jobs: Jobs, *tools: Any, **plot_options: Any) -> None:
        super().__init__()
        unselected = {"selected": models.Selection(), "selection_policy": models.UnionRenderers()}
        self.sources = {
            name: models.ColumnDataSource(columns, name=name, **unselected)
            for name, columns in empty_frame().items()
            if name not in self.unused
        }
        self.plot = models.Plot(
            x_range=models.Range1d(0, 1),
            y_range=models.Range1d(0, 1),
            sizing_mode="stretch_both",
            toolbar=models.Toolbar(tools=list(tools), logo=None, stylesheets=[_TOOLBAR]),
            outline_line_color=None,
            context_menu=None,
            **plot_options,
        )
        self.scene = Scene(shared)
        self._sent = empty_frame()
        self._mapper = models.LinearColorMapper(palette=["#00000000"], low=0, high=256)
        self._add_glyphs()
        self._add_axes()
        self._add_script()
        for model in self.plot.references():  # sizes, ranges and ticks are the browser's own affair
            model.syncable = model is self._report
        self.param.watch(self._apply_theme, "dark")
        self._apply_theme()
        self._pane = pn.pane.Bokeh(
            isolated(self.plot), sizing_mode="stretch_both", margin=0, autodispatch=False
        )
        jobs.follow(
            self.scene,
            self._frame,
            self._send_frame,
            lambda error: self.fire("failure", error),
            lambda status: setattr(self, "busy", status),
        )
        jobs.follow(self.scene, _hovered, self._send)

    def __panel__(self) -> Any:
        return self._pane

    def show(self, picture: Any) -> None:
        self.scene.picture = picture

    def fire(self, gesture: str, result: Any) -> None:
        """Set a gesture's parameter, and tell its watchers even if it held that value before."""
        with param.discard_events(self):
            setattr(self, gesture, result)
        self.param.trigger(gesture)

    def _frame(self, scene: Scene) -> Frame | None:
        raise NotImplementedError

    def _reported(self, kind: str, *numbers: float) -> None:
        """A gesture from the browser: see canvas.js."""
        raise NotImplementedError

    def _send_frame(self, frame: Frame | None) -> None:
        if frame is not None:
            self.scene.frame = frame
            self._send(
                {
                    name: frame[name]
                    for name in frame
                    if name in self.sources and "hovered" not in name
                }
            )

    def _send(self, frame: Frame) -> None:
        for name, columns in frame.items():
            if not _same(columns, self._sent[name]):
                self._sent[name] = columns
                self.sources[name].data = with_inline_paths(columns)

    def _add_glyphs(self) -> None:
        colour, opacity = field("colour"), field("opacity")
        fill = {"fill_color": colour, "fill_alpha": opacity}
        stroke = {"line_color": colour, "line_alpha": opacity, "line_width": field("width")}
        glyphs: dict[tuple[str, ...], Callable[[], Any]] = {
            ("land", "areas"): lambda: models.Patches(
                **fill, line_color=colour, line_width=field("outline")
            ),
            ("shading",): lambda: models.Image(color_mapper=self._mapper),
            ("raster",): models.ImageRGBA,
            ("cells",): lambda: models.Quad(**fill, line_color=None),
            ("geography", "lines", "region", "hovered_lines"): lambda: models.MultiLine(
                **stroke, line_dash=field("dash"), line_join="round"
            ),
            ("marks", "hovered_marks", "handles"): lambda: models.Scatter(
                marker=field("marker"),
                size=field("size"),
                line_width=1.4,
                fill_color=field("fill"),
                fill_alpha=opacity,
                line_color=field("edge"),
                line_alpha=opacity,
            ),
            ("words",): lambda: models.Text(
                text_color=colour,
                text_font=value(FONT),
                text_font_size=field("size"),
                anchor=field("anchor"),
                x_offset=field("dx"),
                y_offset=field("dy"),
                background_fill_alpha=field("backing"),
                padding=2,
                border_radius=3,
            ),
        }
        makers = {name: make for names, make in glyphs.items() for name in names}
        everything = models.AllIndices()
        self._renderers = {
            name: self.plot.add_glyph(
                source, makers[name](), view=models.CDSView(filter=everything)
            )
            for name, source in self.sources.items()
            if name in makers
        }
        # These have a canvas of their own, so a change of them repaints no spaghetti.
        for name in set(_ON_TOP) & set(self._renderers):
            self._renderers[name].level = "overlay"
        self.plot.add_tools(
            models.HoverTool(
                renderers=[self._renderers[n] for n in _HOVERED if n in self._renderers],
                tooltips="<div style='white-space: pre-line'>@hover</div>",
                filters={
                    "@hover": models.CustomJS(
                        code="export default (args, tool, {value}) => !!value"
                    )
                },
                line_policy="interp",
                point_policy="follow_mouse",
                limit=1,
                visible=False,
            )
        )

    def _add_axes(self) -> None:
        self._axes, self._grids = [], []
        for dimension, side in enumerate(("below", "left")):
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
            self._axes.append(axis)
            self._grids.append(models.Grid(axis=axis, dimension=dimension, grid_line_alpha=0.16))
            self.plot.add_layout(axis, side)
            self.plot.add_layout(self._grids[-1])

    def _add_script(self) -> None:
        # The browser writes gestures into this model's tags: the one channel back to Python.
        report = self._report = models.CustomJS(code="")
        report.on_change("tags", lambda _attribute, _old, tags: self._receive(tags))
        texts = "return axes.data.texts[row][axes.data.ticks[row].indexOf(tick)] ?? ''"
        degrees = """const east = ((tick + 180) % 360 + 360) % 360 - 180, at = row ? tick : east
            if (Math.abs(at) > 90 && row) return ""
            return `${+Math.abs(at).toFixed(3)}°${at % 180 ? ["WE", "SN"][row][+(at > 0)] : ""}`"""

        def formatter(code: str, row: int) -> Any:
            return models.CustomJSTickFormatter(
                code=code, args={"axes": self.sources["axes"], "row": row}
            )

        scales = [
            {
                "axis": axis,
                "grid": grid,
                "plain": [
                    models.BasicTicker(desired_num_ticks=5),
                    models.BasicTickFormatter(power_limit_high=7),
                ],
                "fixed": [models.FixedTicker(), formatter(texts, row)],
                "degrees": [_degree_ticker(), formatter(degrees, row)],
            }
            for row, (axis, grid) in enumerate(zip(self._axes, self._grids, strict=True))
        ]
        arguments = {"plot": self.plot, "sources": self.sources, "mapper": self._mapper}
        script = models.CustomJS(
            code=_SCRIPT, args=arguments | {"scales": scales, "report": report}
        )
        for size in ("inner_width", "inner_height"):
            self.plot.js_on_change(size, script)
        for name in {"axes", "shading"} - set(self.unused):
            self.sources[name].js_on_change("data", script)
        for event in (
            events.Tap,
            events.MouseMove,
            events.MouseLeave,
            events.PanStart,
            events.Pan,
            events.PanEnd,
            events.RangesUpdate,
            events.SelectionGeometry,
        ):
            self.plot.js_on_event(event, script)

    def _receive(self, tags: list[Any]) -> None:
        kind, _serial, *numbers = tags
        if self.scene.picture is not None and np.isfinite(np.asarray(numbers, float)).all():
            self._reported(kind, *numbers)

    def _apply_theme(self, *_events: Any) -> None:
        theme = colours.theme(self.dark)
        self.plot.update(background_fill_color=theme.surface, border_fill_color=theme.surface)
        self._renderers["words"].glyph.background_fill_color = theme.surface
        for axis, grid in zip(self._axes, self._grids, strict=True):
            axis.update(axis_line_color=theme.line, major_tick_line_color=theme.line)
            axis.update(major_label_text_color=theme.muted, axis_label_text_color=theme.muted)
            grid.grid_line_color = theme.muted


def _degree_ticker() -> Any:
    fine = models.AdaptiveTicker(mantissas=[1, 2, 5], max_interval=20)
    return models.CompositeTicker(
        tickers=[fine, models.SingleIntervalTicker(interval=30)], desired_num_ticks=7
    )


def _hovered(scene: Scene) -> Frame:
    member = scene.shared.hovered
    frame = scene.frame if member and scene.frame else empty_frame()
    theme = colours.theme(scene.shared.dark)
    lines = frame.get("member_lines", frame["lines"])
    return {
        "hovered_lines": hovered_rows(lines, member, theme),
        "hovered_marks": hovered_rows(frame["marks"], member, theme),
    }


def _same(first: Columns, second: Columns) -> bool:
    def equal(one: Any, other: Any) -> bool:
        if isinstance(one, np.ndarray):
            return one is other or np.array_equal(one, other, equal_nan=True)
        return bool(one == other)

    return all(
        len(values) == len(second[name]) and all(map(equal, values, second[name]))
        for name, values in first.items()
    )
