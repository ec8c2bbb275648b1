"""A map as an image with its title, legend and credit. It needs no browser."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from dashboards import colours
from dashboards.components.caption.picture import Caption, Key
from dashboards.components.drawing.columns import Columns, Frame
from dashboards.components.map.frame import map_frame
from dashboards.components.map.picture import MapPicture
from dashboards.components.map.projection import Projection
from dashboards.components.map.window import Window
from dashboards.state import SharedState, wording

from .document import credit_of

# A pixel of the page is a point here, so that widths and sizes carry over.
_WIDTH, _TALLEST, _MARGIN, _HEADING, _ROW = 1200, 760, 48, 62, 20
_SHARPNESS = 1.5
_KEYS_A_ROW = 4
_MARKERS = {"triangle": "^", "up": "^", "inverted_triangle": "v", "down": "v"}
_MARKERS |= {"square": "s", "diamond": "D", "star": "*", "x": "X"}


def map_png(picture: MapPicture, shared: SharedState) -> bytes:
    theme, caption = colours.theme(shared.dark), picture.caption
    projection = Projection.of(picture, shared.projection)
    left, right, bottom, top = home = projection.home(picture)
    pixel = max(
        (right - left) / projection.aspect / (_WIDTH - 2 * _MARGIN), (top - bottom) / _TALLEST
    )
    width, height = (right - left) / projection.aspect / pixel, (top - bottom) / pixel
    window = Window(projection, home, *home, pixel / _SHARPNESS).with_margin()
    foot = 52 + _ROW * (-(-len(caption.keys) // _KEYS_A_ROW) + 2 * len(caption.bars))

    whole = np.array([_WIDTH, _HEADING + height + foot])
    figure = Figure(tuple(whole / 72), dpi=72 * _SHARPNESS, facecolor=theme.surface)

    def axes_at(*rectangle: float) -> Axes:
        axes = figure.add_axes(tuple(rectangle / np.tile(whole, 2)), facecolor=theme.surface)
        axes.tick_params(colors=theme.muted, labelsize=11, length=2)
        axes.spines[:].set_color(theme.line)
        return axes

    def write(x: float, y: float, text: str, **style: Any) -> None:
        figure.text(x / whole[0], y / whole[1], text, va="center", parse_math=False, **style)

    axes = axes_at((_WIDTH - width) / 2, foot, width, height)
    _draw(axes, map_frame(picture, window, theme, set(shared.selected), shared.region), theme)
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="auto")
    if projection.kind == "plate":
        axes.xaxis.set_major_formatter(lambda east, _: wording.longitude(east))
        axes.yaxis.set_major_formatter(lambda north, _: wording.latitude(north))
        axes.locator_params(steps=[1, 2, 3, 5, 10])
    elif projection.kind != "plane":
        axes.set(xticks=[], yticks=[])

    write(_MARGIN, whole[1] - 20, caption.title, size=16, weight="bold", color=theme.text)
    remarks = " · ".join(filter(None, [caption.subtitle, caption.note]))
    write(_MARGIN, whole[1] - 43, remarks, size=12, color=theme.muted)
    source = ["Simulated data" * shared.dataset.simulated, shared.dataset.title, credit_of(shared)]
    write(
        _MARGIN,
        13,
        textwrap.shorten(" · ".join(filter(None, source)), 200),
        size=10,
        color=theme.muted,
    )
    for row, bar in enumerate(caption.bars):
        y = foot - 40 - 2 * _ROW * row
        scale = axes_at(_MARGIN, y, 360, 10)
        steps = to_rgba_array([theme.resolve(colour) for colour in bar.colours], bar.opacity)
        scale.imshow(steps[None], extent=(0, 1, 0, 1), aspect="auto", interpolation="nearest")
        scale.set_xticks(np.linspace(0, 1, len(bar.ticks)), bar.ticks, parse_math=False)
        scale.set_yticks([])
        write(_MARGIN + 380, y + 5, bar.label, size=12, color=theme.text)
    _add_keys(figure, caption, theme, np.array([_MARGIN - 8, 22]) / whole)
    image = io.BytesIO()
    figure.savefig(image, format="png", metadata={"Software": "EnsembleScope"})
    return image.getvalue()


def _draw(axes: Axes, frame: Frame, theme: colours.Theme) -> None:
    """The canvas's sources, in its order."""
    for order, (source, columns) in enumerate(frame.items()):
        for row in _rows(columns):
            if source in ("land", "areas"):
                fill = to_rgba_array(row["colour"], row["opacity"])[0]
                style = {"facecolor": fill, "edgecolor": row["colour"], "linewidth": row["outline"]}
                axes.add_artist(PathPatch(_rings(row["xs"], row["ys"]), zorder=order, **style))
            elif source in ("shading", "raster"):
                _draw_image(axes, row, order)
            elif source in ("geography", "lines", "region"):
                style = {"color": row["colour"], "alpha": row["opacity"], "linewidth": row["width"]}
                axes.add_artist(
                    Line2D(row["xs"], row["ys"], linestyle=row["dash"], zorder=order, **style)
                )
            elif source in ("marks", "handles"):
                style = {
                    "mfc": row["fill"],
                    "mec": row["edge"],
                    "ms": row["size"],
                    "alpha": row["opacity"],
                }
                marker = _MARKERS.get(row["marker"], "o")
                axes.add_artist(
                    Line2D([row["x"]], [row["y"]], marker=marker, zorder=order, **style)
                )
            elif source == "words":
                _draw_words(axes, row, theme, order)


def _rows(columns: Columns) -> Iterator[dict[str, Any]]:
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


def _rings(xs: Any, ys: Any) -> Path:
    points = np.column_stack([xs, ys])
    known = np.isfinite(points).all(axis=1)
    continued = np.concatenate([[False], known[:-1]])[: len(known)]
    return Path(points[known], np.where(continued, Path.LINETO, Path.MOVETO)[known])


def _draw_image(axes: Axes, row: dict[str, Any], order: int) -> None:
    if "palette" in row:
        rgba = to_rgba_array(row["palette"].split())[row["image"]]
    else:
        rgba = row["image"][..., None].view(np.uint8)
    extent = (row["x"], row["x"] + row["dw"], row["y"], row["y"] + row["dh"])
    axes.imshow(rgba, origin="lower", extent=extent, interpolation="nearest", zorder=order)


def _draw_words(axes: Axes, row: dict[str, Any], theme: colours.Theme, order: int) -> None:
    sides = row["anchor"].split("_")
    axes.annotate(
        row["text"],
        (row["x"], row["y"]),
        (row["dx"], -row["dy"]),
        textcoords="offset points",
        ha=next((side for side in sides if side in ("left", "right")), "center"),
        va=next((side for side in sides if side in ("top", "bottom")), "center"),
        bbox={"facecolor": theme.surface, "alpha": row["backing"], "linewidth": 0, "pad": 1.5},
        color=row["colour"],
        size=float(row["size"].removesuffix("px")),
        parse_math=False,
        zorder=order,
    )


def _add_keys(figure: Figure, caption: Caption, theme: colours.Theme, corner: Any) -> None:
    def sample(key: Key) -> Any:
        style: dict[str, Any] = {"color": theme.resolve(key.colour), "alpha": key.opacity}
        if key.shape == "area":
            return Patch(linewidth=0, **style)
        if key.shape in ("line", "dashed"):
            return Line2D(
                [], [], linewidth=2.5, linestyle="-" if key.shape == "line" else "--", **style
            )
        return Line2D([], [], linestyle="", marker=_MARKERS.get(key.shape, "o"), ms=9, **style)

    if caption.keys:
        legend = figure.legend(
            list(map(sample, caption.keys)), ["key"] * len(caption.keys), loc=tuple(corner),
            ncols=_KEYS_A_ROW, frameon=False, fontsize=12, labelcolor=theme.text,
        )  # fmt: skip
        # Set afterwards, as Matplotlib would hide a label that starts with "_", and parse "$".
        for label, key in zip(legend.get_texts(), caption.keys, strict=True):
            label.set(text=key.text, parse_math=False)
