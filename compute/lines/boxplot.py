"""The curve boxplot: lines ordered by how deep they lie among the others."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import ConvexHull

from ..grid import Floats
from ._depth import depth_in_2d, depth_in_3d
from .raster import Region, raster_axes, texel_indices
from .space import Space, read_lines


@dataclass(frozen=True, eq=False)
class CurveBoxplot:
    """The lines ordered from the centre outwards. Indices are those of the input."""

    depth: Floats
    """Each line's band depth, from 0 to 1: NaN for a missing line."""
    median: int
    """The deepest line."""
    central: NDArray[np.intp]
    """The deeper half."""
    regular: NDArray[np.intp]
    """All but the outliers."""
    outliers: NDArray[np.intp]
    """Lines that for a fifth of their vertices are outside the central band grown threefold."""


def curve_boxplot(lines: ArrayLike, *, on_globe: bool | None = None) -> CurveBoxplot:
    """The band depth of `lines` (line, vertex, coordinate), after Mirzargar et al. (2014).

    A band is three lines, or four in 3D, and at each vertex it is their closed simplex. A line's
    depth is the mean share of its vertices that are inside, over all bands, its own included.
    Past 200 lines the bands are made of 200 of them, and in 3D 2,000 bands are used: both are
    drawn with a fixed seed. `on_globe` and missing vertices are as in `line_variability`.

    >>> corners = [(0, 0), (4, 0), (0, 4), (1, 1)]
    >>> curve_boxplot([[place, place] for place in corners]).depth
    array([0.75, 0.75, 0.75, 1.  ])
    """
    lines, present, space = read_lines(lines, on_globe)
    if space.has_level and np.ptp(lines[..., 2], axis=0).max() <= 1e-12 * np.abs(lines).max():
        lines, space = lines[..., :2], Space(space.on_globe)
    if len(lines) <= lines.shape[2]:
        raise ValueError(
            f"A curve boxplot needs at least {lines.shape[2] + 1} lines, not {len(lines)}."
        )
    depth = depth_in_3d(lines) if space.has_level else depth_in_2d(lines, space)
    order = np.argsort(-depth, kind="stable")
    central = order[: (len(lines) + 1) // 2]
    outlying = _beyond_the_fence(space.embed(lines), space, central)
    indices, depths = np.flatnonzero(present), np.full(len(present), np.nan)
    depths[indices] = depth
    return CurveBoxplot(
        depths, int(indices[order[0]]), indices[central], indices[~outlying], indices[outlying]
    )


def curve_band(lines: ArrayLike, *, on_globe: bool | None = None) -> Region:
    """The area that the lines' convex hull sweeps from vertex to vertex, seen from above."""
    from PIL import Image, ImageDraw

    lines, _, space = read_lines(lines, on_globe)
    lines = lines[..., :2]
    axes = raster_axes(lines.min(axis=(0, 1)), lines.max(axis=(0, 1)), space.on_globe, 300)
    fine = 4  # pixels along a texel
    image = Image.new("L", (fine * len(axes[0]), fine * len(axes[1])), 255)
    pen = ImageDraw.Draw(image)
    pixels = fine * (texel_indices(axes, lines, False) + 0.5)
    turn = fine * 360 / (axes[0][1] - axes[0][0])
    shifts = (-turn, 0, turn) if space.on_globe and np.ptp(axes[0]) > 359 else (0,)
    for vertex in range(lines.shape[1] - 1):
        points = pixels[:, vertex : vertex + 2].reshape(-1, 2)
        hull = (
            points[ConvexHull(points, qhull_options="QJ").vertices] if len(points) > 3 else points
        )
        for shift in shifts:
            pen.polygon(np.add(hull, (shift, 0)).ravel().tolist(), fill=0, outline=0)
    return Region(axes, np.asarray(image.reduce(fine), np.float32) / 255, 0.5)


def _beyond_the_fence(points: Floats, space: Space, central: NDArray[np.intp]) -> NDArray[np.bool_]:
    """The fence of a bagplot (Rousseeuw et al. 1999), tested along the axes and their diagonals."""
    middle = points[central].mean(axis=0)
    offsets = (points - middle).swapaxes(0, 1) @ space.frames(middle).swapaxes(1, 2)
    offsets /= offsets.std(axis=1, keepdims=True) + 1e-9 * np.abs(points).max() + 1e-300
    directions = list(itertools.product((-1.0, 0.0, 1.0), repeat=offsets.shape[2]))
    beyond = np.zeros(offsets.shape[:2], bool)
    for direction in directions[: len(directions) // 2]:
        along = offsets @ direction
        inner = along[:, central]
        low, high = inner.min(axis=1, keepdims=True), inner.max(axis=1, keepdims=True)
        beyond |= np.abs(along - (low + high) / 2) > 1.5 * (high - low) + 1e-4
    return beyond.mean(axis=0) > 0.2
