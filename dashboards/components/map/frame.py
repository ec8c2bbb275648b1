"""A map's picture as the data of the canvas, for one window."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compute.grid import Box, Grid
from dashboards.colours import DARK, INK, PAPER, Theme
from dashboards.components.drawing.columns import Frame, add_layer, empty_frame
from dashboards.components.drawing.layers import Areas, Lines, Marks, Raster, Words

from . import density, fields
from .geography import geography
from .paths import fit_paths, fit_points
from .picture import Band, MapPicture, Shading, Tint, outline
from .window import Window

# Of members' simplified lines in the window. Beyond this they are drawn as a density.
MOST_POINTS = 120_000


def map_frame(
    picture: MapPicture, window: Window, theme: Theme, selected: Collection[str], region: Box | None
) -> Frame:
    frame = empty_frame()
    if picture.on_globe:
        land, lines, labels = geography(window)
        add_layer(frame, land, theme, into="land")
        add_layer(frame, labels, theme)
        *others, coast = lines
        if theme == DARK and any(isinstance(layer, Tint) for layer in picture.layers):
            others.append(replace(coast, colour=PAPER, width=2.4, opacity=0.6))  # tints are bright
        for line in (*others, coast):
            add_layer(frame, line, theme, into="geography")

    layers = [_fitted(layer, window) for layer in picture.layers]
    spaghetti = [layer for layer in layers if isinstance(layer, Lines) and len(layer.paths) >= 10]
    crowded = sum(len(path) for layer in spaghetti for path in layer.paths) > MOST_POINTS
    dense = [
        layer
        for layer in layers
        if isinstance(layer, Lines) and (layer.density or (crowded and layer in spaghetti))
    ]
    for layer in layers:
        if isinstance(layer, Shading):
            frame["shading"] = fields.shading_columns(layer, window)
        elif layer in dense:
            if len(layer.members):
                add_layer(frame, layer, theme, into="unseen")
        elif not isinstance(layer, Tint):
            add_layer(frame, layer, theme, selected)

    tints = [layer for layer in layers if isinstance(layer, Tint)]
    if tints or dense:
        domain = picture.domain
        bounds = (
            fields.visible_bounds(domain, window) if isinstance(domain, Grid) else window.bounds
        )
        shape = fields.raster_shape(window, bounds)
        washes = [(tint.colour, fields.tint_opacity(tint, window, bounds)) for tint in tints]
        washes += [wash for lines in dense for wash in _washes(lines, selected, bounds, shape)]
        rgba = density.merged(((theme.resolve(colour), wash) for colour, wash in washes), shape)
        add_layer(frame, Raster(rgba, bounds), theme)
    for line in _region(region):
        add_layer(frame, _fitted(line, window), theme, into="region")
    if picture.handles is not None:
        add_layer(frame, _fitted(picture.handles, window), theme, into="handles")
    frame["axes"] = _axes(window)
    return frame


def _fitted(layer: Any, window: Window) -> Any:
    match layer:
        case Lines():
            return replace(layer, paths=fit_paths(layer.paths, window))
        case Marks() | Words():
            return replace(layer, points=fit_points(layer.points, window))
        case Band():
            style = {"opacity": layer.opacity, "outline": layer.outline, "hover": layer.hover}
            return Areas([fields.band_outline(layer, window)], layer.colour, **style)  # type: ignore[arg-type]
    return layer


def _region(box: Box | None) -> tuple[Lines, ...]:
    if box is None:
        return ()
    return Lines([outline(box)], PAPER, width=4, opacity=0.7), Lines([outline(box)], INK, width=2)


def _washes(
    lines: Lines,
    selected: Collection[str],
    bounds: tuple[float, float, float, float],
    shape: tuple[int, int],
) -> Iterator[tuple[str, NDArray[np.float32]]]:
    """The density of a layer's lines, a colour at a time, with unselected members faded."""
    groups = defaultdict(list)
    for index, path in enumerate(lines.paths):
        colour = lines.colour if isinstance(lines.colour, str) else lines.colour[index]
        faded = bool(selected and len(lines.members)) and lines.members[index] not in selected
        groups[colour, faded].append(path)
    for (colour, faded), paths in groups.items():
        counts = density.line_counts(paths, bounds, shape)
        yield (
            colour,
            density.line_opacity(counts, len(lines.paths) / 5) * np.float32(0.25 if faded else 1),
        )


def _axes(window: Window) -> dict[str, list[Any]]:
    left, right, bottom, top = map(float, window.home)
    kind = window.projection.kind
    return {
        "low": [left, bottom],
        "high": [right, top],
        "label": ["", ""],
        "ticks": [[], []],
        "texts": [[], []],
        "visible": [kind in ("plate", "plane")] * 2,
        "aspect": [float(window.projection.aspect)] * 2,
        "degrees": [kind == "plate"] * 2,
    }
