"""Marching squares: a field's contour as segments, or as a path with a row of NaN between pieces.

A cell with one missing corner counts as a triangle, and one with more has no contour. At a saddle
the mean of the four corners decides. Both are as in contourpy.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..backend import arithmetic, in_parallel, kernel
from ..grid import Floats, Grid

_ABOVE, _BELOW = 1, 2  # a missing value is neither
_BOTH = _ABOVE | _BELOW


def contour_places(values: NDArray, grid: Grid, isovalue: float) -> Floats:
    """The contour of a 2D field as (n, 2) places. On a grid that wraps it has no seam.

    >>> contour_places(np.array([[0.0, 4.0], [0.0, 4.0]]), Grid.of_shape(2, 2), 1)[:, 0]
    array([0.25, 0.25])
    """
    path = _joined(*contour_segments(values, isovalue, wraps=grid.wraps))
    return np.column_stack(grid.to_places(*path))


def spaghetti(values: NDArray, grid: Grid, isovalue: float) -> list[Floats]:
    """`contour_places` of each of ``values[member, y, x]``."""
    parts = in_parallel(
        lambda start, stop: [contour_places(each, grid, isovalue) for each in values[start:stop]],
        len(values),
    )
    return [path for part in parts for path in part]


def rings_above(values: NDArray, x: Floats, y: Floats, isovalue: float) -> Floats:
    """The closed rings (n, 2) round where ``values[y, x]`` are above the isovalue.

    They follow the field's edge and its gaps where the region reaches those. A hole runs the other
    way round than the ring that it lies in.

    >>> rings_above(np.pad([[4.0]], 1), np.arange(3.0), np.arange(3.0), 2).T
    array([[0.5, 1. , 1.5, 1. , 0.5],
           [1. , 0.5, 1. , 1.5, 1. ]])
    """
    values = _as_floats(values)
    # Towards a value this low, the contour is crossed as soon as the known point is left.
    framed = np.full(np.add(values.shape, 2), np.finfo(values.dtype).min)
    np.copyto(framed[1:-1, 1:-1], values, where=np.isfinite(values))
    rows, columns = _joined(*contour_segments(framed, isovalue, wraps=False)) - 1
    return np.column_stack(
        [np.interp(columns, np.arange(len(x)), x), np.interp(rows, np.arange(len(y)), y)]
    )


def contour_segments(
    values: NDArray, isovalue: float, *, wraps: bool
) -> tuple[Floats, NDArray[np.intp]]:
    """The ends (segment, 2, row and column) of the segments, and which follows each, or −1."""
    if min(values.shape) < 2:
        raise ValueError("Contours need a grid of at least 2 × 2 points.")
    values = _as_floats(values)
    with np.errstate(over="ignore"):
        level = values.dtype.type(isovalue)
    room = 8 * sum(values.shape)
    while True:
        ends, following = np.empty((room, 2, 2)), np.empty(room, np.intp)
        count = _march(values, level, wraps, ends, following)
        if count <= room:
            return ends[:count], following[:count]
        room = count


def _as_floats(values: NDArray[Any]) -> NDArray[Any]:
    """Always read-only, as Numba would compile again for an array that is not."""
    single = values.dtype == np.float32
    values = np.ascontiguousarray(values, np.float32 if single else np.float64).view()
    values.flags.writeable = False
    return values


@kernel
def _march(values: Any, level: Any, wraps: bool, ends: Floats, following: Any) -> int:
    """Fills in as many segments as there is room for, and counts them all."""
    height, width = values.shape
    cells = width - 1 + wraps
    upper, lower = np.zeros(width + 1, np.uint8), np.zeros(width + 1, np.uint8)
    eights = np.zeros((cells + 7) // 8, np.uint64)
    crossed = eights.view(np.uint8)
    # The last segment to touch the bottom of each column's cell, or any cell's right, and its cell.
    touching = np.zeros((cells + 1, 2), np.intp)
    count, in_lower = 0, 0
    for row in range(-1, height - 1):
        upper, lower, in_upper = lower, upper, in_lower
        in_lower = _classify(values[row + 1], level, lower)
        if row < 0 or in_upper | in_lower != _BOTH:
            continue
        for column in range(cells):
            corners = upper[column] | upper[column + 1] | lower[column] | lower[column + 1]
            crossed[column] = corners == _BOTH
        for eight in range(len(eights)):
            for column in range(8 * eight, 8 * eight + 8 * (eights[eight] != 0)):
                if crossed[column]:
                    sides = upper[column], upper[column + 1], lower[column + 1], lower[column]
                    cell = row, column, sides
                    count = _cut_cell(values, level, cell, touching, ends, following, count)
    return count


@arithmetic(_nrt=False)
def _classify(values: Any, level: Any, sides: Any) -> int:
    """Notes the side of each value, the first again after the last, and gives all that occur."""
    seen = np.uint8(0)
    for column in range(len(values)):
        value = values[column]
        side = np.uint8((_ABOVE if value > level else _BELOW) if value - value == 0 else 0)
        sides[column] = side
        seen = np.uint8(seen | side)
    sides[len(values)] = sides[0]
    return int(seen)


@arithmetic(_nrt=False)
def _cut_cell(
    values: Any, level: Any, cell: Any, touching: Any, ends: Floats, following: Any, count: int
) -> int:
    """Corners run clockwise from the top left, and edge k from corner k to the next that is known.

    A segment comes in by an edge that falls through the level, and leaves by one that rises.
    """
    row, column, sides = cell
    if (sides[0] == 0) + (sides[1] == 0) + (sides[2] == 0) + (sides[3] == 0) > 1:
        return count
    width = values.shape[1]
    beside = column + 1 if column + 1 < width else 0
    heights = (
        np.float64(values[row, column]),
        np.float64(values[row, beside]),
        np.float64(values[row + 1, beside]),
        np.float64(values[row + 1, column]),
    )
    turn = 1 if heights[0] + heights[1] + heights[2] + heights[3] > 4.0 * level else 3
    number = (row + 2) * (width + 1) + column  # no neighbour of any cell has the number 0
    from_top, top_cell = touching[column, 0], touching[column, 1]
    from_left, left_cell = touching[-1, 0], touching[-1, 1]
    for entry in range(4):
        if sides[entry] != _ABOVE or sides[_after(sides, entry)] != _BELOW:
            continue
        leave = (entry + turn) & 3
        while sides[leave] != _BELOW or sides[_after(sides, leave)] != _ABOVE:
            leave = (leave + turn) & 3
        if count < len(ends):
            following[count] = -1
            for end in range(2):
                edge = leave if end else entry
                corner = _after(sides, edge)
                high, low = (corner, edge) if end else (edge, corner)
                share = (heights[high] - level) / (heights[high] - heights[low])
                down, across = high >> 1, (high + 1) >> 1 & 1
                ends[count, end, 0] = row + down + share * ((low >> 1) - down)
                ends[count, end, 1] = column + across + share * (((low + 1) >> 1 & 1) - across)
                if corner != (edge + 1) & 3:
                    continue
                if edge == 1 or edge == 2:
                    slot = column if edge == 2 else -1
                    touching[slot, 0], touching[slot, 1] = count, number
                elif top_cell == number - width - 1 if edge == 0 else left_cell == number - 1:
                    other = from_top if edge == 0 else from_left
                    following[count if end else other] = other if end else count
        count += 1
    return count


@arithmetic
def _after(sides: Any, corner: int) -> int:
    return (corner + (1 if sides[(corner + 1) & 3] else 2)) & 3


@kernel
def _joined(ends: Floats, following: Any) -> Floats:
    """The path (row and column, vertex): open pieces from their starts, then closed ones."""
    count = len(ends)
    continues, done = np.zeros(count, np.bool_), np.zeros(count, np.bool_)
    for segment in following:
        if segment >= 0:
            continues[segment] = True
    path, length = np.empty((2, 3 * count)), 0
    for closed in (False, True):
        for first in range(count):
            if done[first] or continues[first] != closed:
                continue
            path[0, length], path[1, length] = ends[first, 0, 0], ends[first, 0, 1]
            segment, length = first, length + 1
            while segment >= 0 and not done[segment]:
                path[0, length], path[1, length] = ends[segment, 1, 0], ends[segment, 1, 1]
                done[segment] = True
                segment, length = following[segment], length + 1
            path[0, length] = path[1, length] = np.nan
            length += 1
    return path[:, : max(length - 1, 0)]
