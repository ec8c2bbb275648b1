"""Each member's isosurface, or its contour in the plane, as a mesh in grid indices."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._surfaces import Mesh


def level_sets(values: NDArray[Any], isovalue: float) -> list[Mesh]:
    """A mesh for each of ``values[member, (level,) y, x]``. Cells with a missing corner have none."""
    if min(values.shape[1:]) < 2:
        raise ValueError("A surface needs at least two grid points along each axis.")
    extract = _isosurface if values.ndim == 4 else _contour
    return [extract(member, isovalue) for member in values]


def no_mesh(ndim: int) -> Mesh:
    return np.empty((0, ndim)), np.empty((0, ndim), np.int32)


def _isosurface(values: NDArray[Any], isovalue: float) -> Mesh:
    from skimage.measure import marching_cubes

    # Marching cubes works in float32, which keeps most of a difference from the isovalue.
    excess = (values - isovalue).astype(np.float32)
    known = np.isfinite(excess)
    if not ((excess[known] > 0).any() and (excess[known] <= 0).any()):
        return no_mesh(3)
    excess[~known] = 0
    excess /= abs(excess).max()
    vertices, triangles, _, _ = marching_cubes(excess, 0.0)
    if not known.all():
        cells = np.minimum(vertices[triangles].mean(axis=1).astype(int), np.array(known.shape) - 2)
        triangles = triangles[all_corners(known)[tuple(cells.T)]]
    return vertices, triangles


def _contour(values: NDArray[Any], isovalue: float) -> Mesh:
    from contourpy import LineType, contour_generator

    generator = contour_generator(z=values, line_type=LineType.ChunkCombinedOffset)
    (points,), (offsets,) = generator.lines(isovalue)
    if points is None or offsets is None:
        return no_mesh(2)
    starts = np.delete(np.arange(len(points)), offsets[1:] - 1)
    return points[:, ::-1], np.c_[starts, starts + 1]


def all_corners(holds: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The cells at all of whose corners something holds."""
    for axis in range(holds.ndim):
        before = (slice(None),) * axis
        holds = holds[(*before, slice(1, None))] & holds[(*before, slice(-1))]
    return holds
