"""What a map shows besides the data: land, coasts, borders and a graticule."""

from __future__ import annotations

import functools

import numpy as np

from compute.cache import cached
from compute.grid import Box, Floats
from dashboards.colours import MUTED
from dashboards.components.drawing.layers import Areas, Lines, Words
from dashboards.state import wording

from .coastlines import coastlines, outlines
from .paths import fit_path, joined, simplified
from .window import Window

_DETAIL_BELOW = 0.12  # degrees of latitude a pixel
_SPACINGS = (0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30)


@cached(disk=False)
def geography(window: Window) -> tuple[Areas, tuple[Lines, ...], Words]:
    """The land, the lines over the shading, and the graticule's labels where no axes give them."""
    box = window.projection.box(*window.bounds)
    middle = np.array([window.left + window.right, window.bottom + window.top]) / 2
    _, latitudes = window.projection.inverse(middle[0], middle[1] + np.array([0, window.pixel]))
    detailed = bool(abs(latitudes[1] - latitudes[0]) < _DETAIL_BELOW)
    parallels, meridians = _graticule(box)
    lines = (
        Lines(
            [fit_path(joined([*parallels.values(), *meridians.values()]), window)],
            "coast",
            width=0.5,
            opacity=0.3,
        ),
        Lines(
            [fit_path(joined(list(outlines("borders", detailed))), window)],
            "coast",
            width=0.6,
            opacity=0.4,
        ),
        Lines([fit_path(coastlines(detailed), window)], "coast", width=0.9, opacity=0.9),
    )
    if window.projection.kind == "plate":
        # Its axes bring their own graticule.
        return _land(window, box, detailed), lines[1:], Words([], [])
    return _land(window, box, detailed), lines, _labels(window, parallels, meridians)


def _graticule(box: Box) -> tuple[dict[float, Floats], dict[float, Floats]]:
    def multiples(low: float, high: float, count: int) -> Floats:
        spacing = next((s for s in _SPACINGS if (high - low) / s <= count), _SPACINGS[-1])
        return np.arange(np.ceil(low / spacing), np.floor(high / spacing) + 1) * spacing

    along = np.linspace(box.west, box.west + box.width, 181)
    up = np.linspace(max(box.south, -85), min(box.north, 85), 61)
    latitudes = [at for at in multiples(box.south, box.north, 12) if abs(at) < 90]
    longitudes = multiples(box.west, box.west + min(box.width, 359.9), 20)
    return (
        {at: np.column_stack([along, np.full_like(along, at)]) for at in latitudes},
        {at: np.column_stack([np.full_like(up, at), up]) for at in longitudes},
    )


def _labels(
    window: Window, parallels: dict[float, Floats], meridians: dict[float, Floats]
) -> Words:
    """Latitudes down the middle meridian, and longitudes along a parallel near the bottom."""
    x = (window.left + window.right) / 2
    longitude, latitude = window.projection.place(
        x, window.bottom + 0.25 * (window.top - window.bottom)
    )
    if not (parallels and meridians and np.isfinite(longitude + latitude)):
        return Words([], [])
    meridian = min(meridians, key=lambda at: abs((at - longitude + 180) % 360 - 180))
    parallel = min(parallels, key=lambda at: abs(at - latitude))
    places = {(meridian, at): wording.latitude(at) for at in parallels}
    places |= {(at, parallel): wording.longitude(at) for at in meridians if at != meridian}
    points = window.projection.forward(list(places))
    return Words(points, list(places.values()), MUTED, size=10, anchor="bottom_left")


def _land(window: Window, box: Box, detailed: bool) -> Areas:
    """Rings with their points pushed into the window, where they still fill the same."""
    west, east = (
        (window.left, window.right) if window.projection.kind == "plate" else (box.west, box.east)
    )
    south, north = box.south, box.north
    if window.projection.kind in ("north", "south"):
        south, north = (
            (max(south, -45), north)
            if window.projection.kind == "north"
            else (south, min(north, 45))
        )
    rings = []
    for ring, low, high in _rings(detailed):
        if high[1] < south or low[1] > north:
            continue
        for turn in range(
            max(-4, int(np.ceil((west - high[0]) / 360))), min(4, int((east - low[0]) // 360)) + 1
        ):
            pushed = np.clip(ring + np.array([360 * turn, 0]), (west, south), (east, north))
            points = window.projection.forward(pushed).clip(window.bounds[::2], window.bounds[1::2])
            points = points[np.isfinite(points).all(axis=1)]
            if len(points := simplified(points, window)) > 3:
                rings.append(points)
    return Areas([joined(rings)], "land", opacity=1)


@functools.cache
def _rings(detailed: bool) -> list[tuple[Floats, Floats, Floats]]:
    rings = []
    for ring in outlines("land", detailed):
        ring = np.column_stack([np.unwrap(ring[:, 0], period=360), ring[:, 1]])
        if abs(ring[-1, 0] - ring[0, 0]) > 180:  # Antarctica closes through the pole
            ring = np.concatenate([ring, np.linspace((ring[-1, 0], -90), (ring[0, 0], -90), 90)])
        rings.append((ring, ring.min(axis=0), ring.max(axis=0)))
    return rings
