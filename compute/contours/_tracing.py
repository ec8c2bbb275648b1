"""The contour of one field, as a path with a row of NaN between its pieces."""

from __future__ import annotations

import functools

import contourpy
import numpy as np
from numpy.typing import NDArray

from ..grid import Floats, Grid

_WIDE_GAP = 20  # rows


def contour_places(values: NDArray, grid: Grid, isovalue: float) -> Floats:
    """The contour of a 2D field as (n, 2) places. On a grid that wraps it has no seam.

    >>> contour_places(np.array([[0.0, 4.0], [0.0, 4.0]]), Grid.of_shape(2, 2), 1)[:, 0]
    array([0.25, 0.25])
    """
    return np.column_stack(grid.to_places(*contour_indices(values, grid, isovalue)))


def contour_indices(values: NDArray, grid: Grid, isovalue: float) -> tuple[Floats, Floats]:
    """The fractional rows and columns of the contour's vertices."""
    if min(grid.shape) < 2:
        raise ValueError("Contours need a grid of at least 2 × 2 points.")
    # Rows that the contour does not reach are most of a global field, and are not traced.
    above, below = (np.any(side, axis=1) for side in (values > isovalue, values <= isovalue))
    crossed = np.flatnonzero((above[1:] | above[:-1]) & (below[1:] | below[:-1]))
    if not len(crossed):
        return np.empty(0), np.empty(0)
    # A band in each hemisphere is usual, so strips are traced apart where a wide gap lies between.
    strips = np.split(crossed, np.flatnonzero(np.diff(crossed) > _WIDE_GAP) + 1)
    gap = np.full((1, 2), np.nan)
    paths = [
        path
        for rows in strips
        if len(path := _trace(values, rows[0], rows[-1] + 2, grid, isovalue))
    ]
    pieces = [piece for path in paths for piece in (gap, path)][1:]
    columns, rows = np.concatenate([np.empty((0, 2)), *pieces]).T
    return rows, columns


def _trace(values: NDArray, first: int, stop: int, grid: Grid, isovalue: float) -> Floats:
    """The (column, row) vertices in some rows."""
    strip = values[first:stop]
    if grid.wraps:
        strip = np.concatenate([strip, strip[:, :1]], axis=1)
    # `contour_generator` makes a mesh and a masked array each time, which costs as much as tracing.
    x, y = (part[first:stop] for part in _mesh(len(values), strip.shape[1]))
    missing = ~np.isfinite(strip)
    tracer = contourpy.SerialContourGenerator(
        x,
        y,
        strip.astype(float),
        missing if missing.any() else None,  # type: ignore[arg-type]
        corner_mask=True,
        line_type=contourpy.LineType.ChunkCombinedNan,
        fill_type=contourpy.FillType.OuterOffset,
        quad_as_tri=False,
        z_interp=contourpy.ZInterp.Linear,
    )
    path = tracer.lines(isovalue)[0][0]
    return np.reshape([] if path is None else path, (-1, 2))


@functools.lru_cache(4)
def _mesh(rows: int, columns: int) -> tuple[Floats, ...]:
    return np.meshgrid(np.arange(columns, dtype=float), np.arange(rows, dtype=float))
