"""A region of space, held as a level set of values on a small raster."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import contourpy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..grid import Floats

Polygon = list[Floats]
"""The outer ring, then the holes: each (point, 2)."""


@dataclass(frozen=True, eq=False)
class Region:
    """Where `values` is at most `level`."""

    axes: tuple[Floats, ...]
    """x, y and in 3D the level, each evenly spaced and rising."""
    values: NDArray[np.floating[Any]]
    """([level,] y, x)"""
    level: float

    def at(self, level: float) -> Region:
        """The region at another level of the same values."""
        return replace(self, level=level)

    def polygons(self) -> list[Polygon]:
        """The region's outline; in 3D, as seen from above."""
        values = self.values if self.values.ndim == 2 else self.values.min(axis=0)
        x, y = self.axes[:2]
        contours: Any = contourpy.contour_generator(x, y, values, fill_type="OuterOffset")
        points, offsets = contours.filled(-np.inf, self.level)
        return [np.split(part, cuts[1:-1]) for part, cuts in zip(points, offsets, strict=True)]

    def surface(self) -> tuple[Floats, NDArray[np.int32]]:
        """A 3D region's closed surface: vertices as (x, y, level), and triangles."""
        from skimage.measure import marching_cubes

        if self.values.min() >= self.level:
            return np.empty((0, 3)), np.empty((0, 3), np.int32)
        closed = np.pad(self.values.T, 1, constant_values=self.level + 1)
        indices, triangles, _, _ = marching_cubes(closed, self.level)
        columns = [
            np.interp(index - 1, np.arange(len(axis)), axis)
            for index, axis in zip(_smoothed(indices, triangles).T, self.axes, strict=True)
        ]
        return np.stack(columns, axis=-1), triangles


def _smoothed(vertices: Floats, triangles: NDArray[np.int32]) -> Floats:
    """Taubin's filter, which does not shrink: it takes the texels' teeth off a flat lobe's rim."""
    edges = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
    neighbours = sparse.csr_array((np.ones(triangles.size), edges), (len(vertices),) * 2)
    counts = neighbours.sum(axis=1).clip(1)[:, None]
    for step in (0.6, -0.62) * 10:
        vertices = vertices + step * (neighbours @ vertices / counts - vertices)
    return vertices


def texel_indices(axes: tuple[Floats, ...], places: Floats, on_globe: bool) -> Floats:
    """Places (..., coordinate) as fractional indices along each axis."""
    first, step = np.array([(axis[0], axis[1] - axis[0]) for axis in axes]).T
    offsets = places - first
    if on_globe:
        middle = (axes[0][-1] - axes[0][0]) / 2
        offsets[..., 0] = (offsets[..., 0] - middle + 180) % 360 - 180 + middle
    return offsets / step


def raster_axes(
    low: Floats,
    high: Floats,
    on_globe: bool,
    resolution: int,
    levels: tuple[float, float] | None = None,
) -> tuple[Floats, ...]:
    """Axes round the box from `low` to `high`: about `resolution`² texels that are nearly square.

    A third axis has half of `resolution`, and ends at `levels`.
    """
    narrowing = max(np.cos(np.radians((low[1] + high[1]) / 2)), 0.05) if on_globe else 1.0
    width, height = (
        (min(high[0] - low[0], 360) if on_globe else high[0] - low[0]) * narrowing,
        high[1] - low[1],
    )
    texel = max(np.sqrt(width * height), max(width, height) / 4) / resolution or 1e-6
    steps = [texel / narrowing, texel]
    limits = [(-np.inf, np.inf), (-90.0, 90.0) if on_globe else (-np.inf, np.inf)]
    if on_globe:
        middle = (low[0] + high[0]) / 2
        limits[0] = (middle - 180, middle + 180)
    if len(low) == 3:
        limits.append(levels or (-np.inf, np.inf))
        depth = min(high[2], limits[2][1]) - max(low[2], limits[2][0])
        least = (levels[1] - levels[0]) / 4 if levels else (texel if depth < 1e-6 * texel else 0)
        steps.append(max(depth, least) / (resolution / 2))
    axes = []
    for start, stop, step, (lowest, highest) in zip(low, high, steps, limits, strict=True):
        start, stop = max(start - 3 * step, lowest), min(stop + 3 * step, highest)
        axes.append(np.linspace(start, stop, max(int((stop - start) / step), 3) + 1))
    return tuple(axes)
