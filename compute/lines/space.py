"""Where lines live: their own coordinates, and a space in which distance is distance."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..grid import EARTH_RADIUS, Floats, unit_vectors

RADIUS = EARTH_RADIUS / 1000  # kilometres


@dataclass(frozen=True)
class Space:
    """On the globe, places become 3D points in kilometres. A level is one more axis, scaled."""

    on_globe: bool = False
    has_level: bool = False
    vertical_scale: float = 1.0
    """The horizontal distance that one unit of level counts as."""
    longitude: float = 0.0
    """Lines on the globe start within 180° of this."""

    def embed(self, places: Floats) -> Floats:
        """Coordinates (..., coordinate) as points (..., axis)."""
        points = places[..., :2]
        if self.on_globe:
            points = RADIUS * unit_vectors(places[..., 0], places[..., 1])
        if self.has_level:
            points = np.concatenate([points, self.vertical_scale * places[..., 2:]], axis=-1)
        return points

    def places(self, points: Floats, near: float | None = None) -> Floats:
        """Lines of points (..., vertex, axis) as coordinates. Longitudes run on without a jump."""
        parts = [points[..., 0], points[..., 1]]
        if self.on_globe:
            longitude = np.degrees(np.arctan2(parts[1], parts[0]))
            latitude = np.degrees(np.arctan2(points[..., 2], np.hypot(*parts)))
            parts = [continuous(longitude, self.longitude if near is None else near), latitude]
        if self.has_level:
            parts.append(points[..., -1] / self.vertical_scale)
        return np.stack(parts, axis=-1)

    def frames(self, points: Floats) -> Floats:
        """At each point, the unit vectors to the east, the north and the next level, as rows."""
        axes = points.shape[-1]
        frames = np.zeros((*points.shape[:-1], 2 + self.has_level, axes))
        if not self.on_globe:
            return frames + np.eye(axes)
        x, y, z = points[..., 0], points[..., 1], points[..., 2]
        longitude, latitude = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))
        cosine, sine, rise = np.cos(longitude), np.sin(longitude), np.sin(latitude)
        frames[..., 0, 0], frames[..., 0, 1] = -sine, cosine
        frames[..., 1, 0], frames[..., 1, 1] = -rise * cosine, -rise * sine
        frames[..., 1, 2] = np.cos(latitude)
        frames[..., 2:, 3:] = 1
        return frames


def continuous(longitudes: Floats, near: float) -> Floats:
    """Longitudes (..., vertex) without a jump, the first within 180° of `near`."""
    return longitudes - 360 * np.cumsum(np.round(np.diff(longitudes, prepend=near) / 360), axis=-1)


def read_lines(
    lines: ArrayLike, on_globe: bool | None = None, vertical_scale: float = 1.0
) -> tuple[Floats, NDArray[np.bool_], Space]:
    """Check lines, and give those that have a vertex, which these are, and their space.

    Gaps inside a line are bridged, and missing ends repeat the nearest vertex.
    """
    if isinstance(lines, Mapping):
        raise ValueError(
            "Lines are one array. For a storm's tracks, pass "
            "np.stack([storm.longitude, storm.latitude], axis=-1) and on_globe=True."
        )
    try:
        lines = np.ma.asanyarray(lines, dtype=float).filled(np.nan)
    except ValueError:
        lines = _padded(lines)  # type: ignore[arg-type]
    if lines.ndim != 3 or lines.shape[2] not in (2, 3) or lines.shape[1] < 2:
        raise ValueError(
            f"Lines are (line, vertex, 2 or 3 coordinates) of 2+ vertices, not {lines.shape}."
        )
    if not (np.isfinite(vertical_scale) and vertical_scale > 0):
        raise ValueError(f"The vertical scale must be above 0, not {vertical_scale}.")
    finite = np.isfinite(lines)
    known = finite[..., 0] & finite[..., 1] & finite[..., -1]
    present = np.asarray(known.any(axis=1))
    if not present.any():
        raise ValueError("There are no lines: every vertex is missing.")
    lines, known = lines[present], known[present]
    lines[~known] = np.nan
    beyond_poles = np.nanmax(np.abs(lines[..., 1])) > 90
    if on_globe and beyond_poles:
        raise ValueError("A latitude is beyond 90°: points must be (longitude, latitude).")
    if on_globe is None:
        on_globe = not beyond_poles and _jumps_at_a_seam(lines[..., 0])

    longitude = float(lines[0, known[0].argmax(), 0])
    vertices = np.arange(lines.shape[1])
    for index in np.flatnonzero(~known.all(axis=1)):
        fixes = lines[index, known[index]]
        if on_globe:
            fixes[:, 0] = continuous(fixes[:, 0], longitude)
        for axis, values in enumerate(fixes.T):
            lines[index, :, axis] = np.interp(vertices, vertices[known[index]], values)
    if on_globe:
        lines[..., 0] = continuous(lines[..., 0], longitude)
    return lines, present, Space(bool(on_globe), lines.shape[2] == 3, vertical_scale, longitude)


def _padded(lines: list[ArrayLike]) -> Floats:
    """Lines of different lengths as one array."""
    parts: list[Floats] = [np.ma.asanyarray(line, dtype=float).filled(np.nan) for line in lines]
    if any(part.ndim != 2 or part.shape[1] != parts[0].shape[-1] for part in parts):
        raise ValueError("Each line must be (vertex, coordinate), with the same coordinates.")
    padded = np.full((len(parts), max(map(len, parts)), parts[0].shape[1]), np.nan)
    for row, part in zip(padded, parts, strict=True):
        row[: len(part)] = part
    return padded


def _jumps_at_a_seam(x: Floats) -> bool:
    """Whether x leaps by nearly 360 within a range that longitudes have, as nothing else does."""
    low, high = np.nanmin(x), np.nanmax(x)
    in_range = (low >= -180 and high <= 180) or (low >= 0 and high <= 360)
    return bool(in_range and high - low > 330 and (np.abs(np.diff(x)) > 330).any())
