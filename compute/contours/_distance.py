"""Signed distance fields: how far each point lies from a member's contour, on any grid.

The distance is to the contour's own segments, along the great circle on the globe. Points are
taken a tile at a time, and each tile first drops the segments that cannot be nearest to any of
its points, so the result is exact and a point meets some twenty segments instead of thousands.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..backend import arithmetic, in_parallel, kernel, on_backend
from ..field import Members
from ..grid import EARTH_RADIUS, Grid, unit_vectors
from ._tiles import Singles, tiled
from ._tracing import contour_segments

_ZERO, _HALF, _ONE, _TWO = np.array([0, 0.5, 1, 2], np.float32)
_FAR = np.float32(1e30)
_ARCSINE = tuple(  # Cephes' coefficients, good to single precision up to ½
    np.array(
        [4.2163199048e-2, 2.4181311049e-2, 4.5470025998e-2, 7.4953002686e-2, 0.16666752422], "f4"
    )
)


def signed_distances(
    members: Members, isovalue: float, rows: NDArray[np.intp], columns: NDArray[np.intp]
) -> Singles:
    """The distance (member, point) from grid points to each contour, positive above the isovalue.

    It is in metres on the globe, and in the grid's units in the plane. It is infinite for a
    member with no contour, and NaN where the member has no value.
    """
    grid = members.grid
    positions, unit = _normalised_positions(grid)
    flat = rows * grid.shape[1] + columns
    points = positions.reshape(3, -1)[:, flat]
    distances = np.empty((len(members), len(flat)), np.float32)

    def segments_of(member: int) -> Singles:
        ends, _ = contour_segments(members.values[member], isovalue, wraps=grid.wraps)
        segments = np.empty((7, len(ends)), np.float32)
        return np.ascontiguousarray(segments[:, : _place(ends, positions, segments)])

    def on_cpu() -> None:
        tiles = tiled(points, rows, columns)

        def work(start: int, stop: int) -> None:
            for member in range(start, stop):
                found = _nearest_by_tiles(segments_of(member), *tiles[1:], grid.on_globe)
                found.take(tiles[0], out=distances[member], mode="clip")

        in_parallel(work, len(members), parts_a_thread=2)

    def on_cuda() -> None:
        from ._cuda import nearest

        nearest([segments_of(n) for n in range(len(members))], points, grid.on_globe, distances)

    def sign(start: int, stop: int) -> None:
        for values, distance in zip(members.values[start:stop], distances[start:stop], strict=True):
            heights = values.take(flat)
            above = heights > isovalue
            distance *= above * np.float32(2 * unit) - np.float32(unit)
            distance[np.isnan(heights)] = np.nan

    on_backend(cpu=on_cpu, cuda=on_cuda)
    in_parallel(sign, len(members))
    return distances


def bounded(distances: Singles) -> Singles:
    """The distances, with a member that has no contour as far off as the farthest that has."""
    if not np.isinf(distances).any():
        return distances
    finite = np.isfinite(distances)
    farthest = np.abs(distances).max(axis=0, where=finite, initial=0) if finite.any() else 1
    return np.clip(distances, -farthest, farthest, out=distances)


def _normalised_positions(grid: Grid) -> tuple[Singles, float]:
    """Positions (3, y, x) of about unit size, which single precision holds well, and that unit."""
    if grid.on_globe:
        x, y = (grid.x, grid.y[:, None]) if grid.regular else grid.places
        return np.moveaxis(unit_vectors(x, y), -1, 0).astype(np.float32, "C"), EARTH_RADIUS
    positions = np.moveaxis(grid.positions, -1, 0)
    centred = positions - positions.mean(axis=(1, 2), keepdims=True)
    unit = float(np.abs(centred).max())
    flat = np.concatenate([centred / unit, np.zeros((1, *grid.shape))])
    return flat.astype(np.float32, "C"), unit


@kernel
def _place(ends: Any, positions: Singles, segments: Singles) -> int:
    """Fills in and counts the segments that have a place: start, step, 1 / squared length."""
    count = 0
    for n in range(len(ends)):
        square = 0.0
        for axis in range(3):
            start = _between_points(positions, axis, ends[n, 0, 0], ends[n, 0, 1])
            step = _between_points(positions, axis, ends[n, 1, 0], ends[n, 1, 1]) - start
            segments[axis, count], segments[3 + axis, count] = start, step
            square += step * step
        segments[6, count] = 1 / max(square, 1e-20)
        count += math.isfinite(square)
    return count


@arithmetic(_nrt=False)
def _between_points(positions: Singles, axis: int, row: float, column: float) -> float:
    width = positions.shape[2]
    top, bottom, left, right = int(row), math.ceil(row), int(column), math.ceil(column)
    down, across = row - top, column - left
    left, right = left if left < width else 0, right if right < width else 0
    upper = positions[axis, top, left] * (1 - across) + positions[axis, top, right] * across
    lower = positions[axis, bottom, left] * (1 - across) + positions[axis, bottom, right] * across
    return upper * (1 - down) + lower * down


@arithmetic
def segment_at(segments: Singles, n: int | np.int32) -> tuple:
    """Segment n as plain numbers, which a loop over points can keep in registers."""
    start = segments[0, n], segments[1, n], segments[2, n]
    return start, (segments[3, n], segments[4, n], segments[5, n]), segments[6, n]


@arithmetic(fastmath=True)
def offset_from(segment: tuple, x: Any, y: Any, z: Any) -> tuple:
    """The vector to a point from the nearest place on a segment."""
    start, step, per_square = segment
    x, y, z = x - start[0], y - start[1], z - start[2]
    along = (x * step[0] + y * step[1] + z * step[2]) * per_square
    along = along if along > _ZERO else _ZERO
    along = along if along < _ONE else _ONE
    return x - along * step[0], y - along * step[1], z - along * step[2]


@arithmetic(fastmath={"contract"})
def length_of(square: Any, on_globe: bool) -> Any:
    """A chord's length, or its arc's. The arcsine is a polynomial, as libm's takes no vectors."""
    chord = np.float32(math.sqrt(square))
    sine = _HALF * chord if chord < _TWO else _ONE
    steep = sine > _HALF
    z = _HALF * (_ONE - sine) if steep else sine * sine
    a, b, c, d, e = _ARCSINE
    angle = np.float32(math.sqrt(z)) * (_ONE + z * (e + z * (d + z * (c + z * (b + z * a)))))
    arc = np.float32(math.pi) - _TWO * _TWO * angle if steep else _TWO * angle
    return (arc if on_globe else chord) if square < _FAR else np.float32(math.inf)


@arithmetic
def _bits(square: Any) -> Any:
    """Squares are ordered as their bits are, and the minimum of whole numbers is the faster."""
    return np.float32(square).view(np.int32)


@arithmetic(fastmath=True, _nrt=False)
def _keep_candidates(
    segments: Singles, count: int, ball: Singles, squares: Singles, chosen: Any, kept: Singles
) -> int:
    """Copies to `kept` those of the first `count` segments that may be nearest within the ball.

    Let q be the contour's nearest place to the centre. For any other place p, |x − p|² − |x − q|²
    is linear in x, and falls by at most 2·radius·|p − q| from the centre to the rim.
    """
    x, y, z, radius = ball[0], ball[1], ball[2], ball[3]
    lowest = _bits(_FAR)
    for n in range(count):
        dx, dy, dz = offset_from(segment_at(segments, n), x, y, z)
        squares[n] = square = dx * dx + dy * dy + dz * dz
        lowest = min(lowest, _bits(square))
    nearest = np.int32(0)
    for n in range(count):
        nearest = max(nearest, np.int32(n if _bits(squares[n]) == lowest else 0))
    least = squares[nearest]
    dx, dy, dz = offset_from(segment_at(segments, nearest), x, y, z)
    x, y, z = x - dx, y - dy, z - dz
    for n in range(count):
        dx, dy, dz = segments[0, n] - x, segments[1, n] - y, segments[2, n] - z
        ex, ey, ez = dx + segments[3, n], dy + segments[4, n], dz + segments[5, n]
        farther_end = np.sqrt(max(dx * dx + dy * dy + dz * dz, ex * ex + ey * ey + ez * ez))
        squares[n] -= _TWO * radius * farther_end
    found = np.uint64(0)
    for n in range(count):
        chosen[found] = n
        found += np.uint64(squares[n] <= least)
    for place in range(found):
        for part in range(7):
            kept[part, place] = segments[part, chosen[place]]
    return int(np.intp(found))


@arithmetic(fastmath=True, _nrt=False)
def _approach(segments: Singles, count: int, points: Singles, least: Any) -> None:
    """Lowers the bits of each point's least squared distance, segment by segment."""
    for n in range(count):
        segment = segment_at(segments, n)
        for point in range(len(least)):
            dx, dy, dz = offset_from(segment, points[0, point], points[1, point], points[2, point])
            least[point] = min(least[point], _bits(dx * dx + dy * dy + dz * dz))


@kernel
def _nearest_by_tiles(
    segments: Singles,
    points: Singles,
    tile_balls: Singles,
    block_starts: NDArray[np.intp],
    block_balls: Singles,
    on_globe: bool,
) -> Singles:
    count = segments.shape[1]
    of_block, of_tile = np.empty_like(segments), np.empty_like(segments)
    squares, chosen = np.empty(count, np.float32), np.empty(count, np.uint32)
    least = np.full((len(points), points.shape[2]), _bits(_FAR), np.int32)
    for block in range(len(block_balls) if count else 0):
        near = _keep_candidates(segments, count, block_balls[block], squares, chosen, of_block)
        for tile in range(block_starts[block], block_starts[block + 1]):
            nearer = _keep_candidates(of_block, near, tile_balls[tile], squares, chosen, of_tile)
            _approach(of_tile, nearer, points[tile], least[tile])
    distances = least.reshape(-1).view(np.float32)
    for point in range(len(distances)):
        distances[point] = length_of(distances[point], on_globe)
    return distances
