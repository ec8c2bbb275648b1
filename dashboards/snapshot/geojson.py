"""A map's contours, lobes and marks as GeoJSON (RFC 7946)."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashboards import colours
from dashboards.components.map.fields import band_outline
from dashboards.components.map.picture import Band, Lines, MapPicture, Marks
from dashboards.components.map.projection import Projection, extent_of
from dashboards.components.map.window import Window
from dashboards.state import SharedState

_PIXELS = 2400  # across a band's grid, at which its outline is traced

Feature = tuple[str, list[Any], dict[str, Any]]


def has_features(picture: MapPicture) -> bool:
    return picture.on_globe and any(isinstance(layer, Lines | Band) for layer in picture.layers)


def map_geojson(picture: MapPicture, shared: SharedState) -> str:
    """Lines and areas are cut at the date line; shaded fields are left out."""
    if not picture.on_globe:
        raise ValueError("GeoJSON holds longitudes and latitudes, and this data has none.")
    if not has_features(picture):
        raise ValueError("This map has no contours, lines or bands to save as GeoJSON.")
    box = extent_of(picture)
    decimals = max(3, 4 - math.floor(math.log10(max(box.width, 1e-6))))
    features = [
        {
            "type": "Feature",
            "geometry": {"type": kind, "coordinates": coordinates},
            "properties": {name: value for name, value in properties.items() if value},
        }
        for layer in picture.layers
        for kind, coordinates, properties in _features(layer, decimals)
        if coordinates
    ]
    dataset = shared.dataset
    about = {"title": picture.title, "subtitle": picture.subtitle, "dataset": dataset.title}
    about |= {"credit": dataset.credit, "simulated": dataset.simulated}
    collection = {"type": "FeatureCollection", **about, "features": features}
    return json.dumps(collection, separators=(",", ":"), allow_nan=False)


def _features(layer: Any, decimals: int) -> Iterator[Feature]:
    if isinstance(layer, Band):
        polygons = [[ring.round(decimals).tolist() for ring in rings] for rings in _polygons(layer)]
        yield (
            "MultiPolygon",
            polygons,
            _properties(layer, 0, "fill") | {"fill-opacity": layer.opacity},
        )
    elif isinstance(layer, Lines):
        for index, path in enumerate(layer.paths):
            pieces = [piece for part in _unbroken(path) for piece in _cut_at_date_line(part)]
            lines = [piece.round(decimals).tolist() for piece in pieces]
            yield "MultiLineString", lines, _properties(layer, index, "stroke")
    elif isinstance(layer, Marks):
        for index, (east, north) in enumerate(np.asarray(layer.points, float).reshape(-1, 2)):
            if math.isfinite(east + north):
                place = np.round([(east + 180) % 360 - 180, north], decimals).tolist()
                yield "Point", place, _properties(layer, index, "marker-color")


def _properties(layer: Any, index: int, colour_name: str) -> dict[str, Any]:
    def own(value: Any) -> str:
        return value if isinstance(value, str) else str(value[index]) if len(value) else ""

    return {
        "label": layer.label,
        "description": own(layer.hover),
        "member": own(getattr(layer, "members", "")),
        colour_name: colours.LIGHT.resolve(own(layer.colour)),
    }


def _unbroken(path: Any) -> list[NDArray[np.float64]]:
    """The stretches between rows of NaN that have some length."""
    points = np.asarray(path, float).reshape(-1, 2)
    known = np.isfinite(points).all(axis=1)
    ends = np.flatnonzero(np.diff(known, prepend=False, append=False)).reshape(-1, 2)
    return [points[first:end] for first, end in ends if end - first > 1]


def _cut_at_date_line(points: NDArray[np.float64]) -> list[NDArray[np.float64]]:
    """
    >>> [piece.tolist() for piece in _cut_at_date_line(np.array([[170.0, 0], [-170, 10]]))]
    [[[170.0, 0.0], [180.0, 5.0]], [[-180.0, 5.0], [-170.0, 10.0]]]
    """
    points = np.column_stack([np.unwrap(points[:, 0], period=360), points[:, 1]])
    turns = np.floor((points[:, 0] + 180) / 360)
    pieces, first, entry = [], 0, np.empty((0, 2))
    for last in np.flatnonzero(np.diff(turns)).tolist():
        (x0, y0), (x1, y1) = points[last : last + 2]
        meridian = 360 * max(turns[last], turns[last + 1]) - 180
        crossing = np.array([[meridian, y0 + (y1 - y0) * (meridian - x0) / (x1 - x0)]])
        pieces.append(
            np.vstack([entry, points[first : last + 1], crossing]) - [360 * turns[last], 0]
        )
        first, entry = last + 1, crossing
    pieces.append(np.vstack([entry, points[first:]]) - [360 * turns[-1], 0])
    return [piece for piece in pieces if np.ptp(piece, axis=0).any()]


def _polygons(band: Band) -> list[list[NDArray[np.float64]]]:
    """Each outer ring runs anticlockwise, and its holes follow it."""
    box = band.grid.extent
    pixel = max(box.width, box.north - box.south) / _PIXELS
    west = -180.0 if box.width >= 359 else (box.west + 180) % 360 - 180
    east = 180.0 if box.width >= 359 else west + box.width
    polygons: list[list[NDArray[np.float64]]] = []
    for left, right in ((west, min(east, 180)), (-180, east - 360)):
        if right - left > pixel:
            bounds = (left, right, box.south, box.north)
            for ring in _unbroken(
                band_outline(band, Window(Projection("plate"), bounds, *bounds, pixel))
            ):
                x, y = (ring - ring[0]).T
                area = x[:-1] @ y[1:] - x[1:] @ y[:-1]
                if area > 0:
                    polygons.append([ring])
                elif area < 0 and polygons:
                    polygons[-1].append(ring)
    return polygons
