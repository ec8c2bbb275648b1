"""Signed distance fields: how far each point lies from a member's contour, on any grid.

The distance is to the contour's own segments, along the great circle on the globe. Points are
taken a tile at a time, and each tile first drops the segments that cannot be nearest to any of
its points, so the result is exact and a point meets some twenty segments instead of thousands.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..backend import arithmetic, in_parallel, kernel, on_backend
from ..field import Members
from ..grid import EARTH_RADIUS, Grid
from ._tracing import contour_indices

Singles = NDArray[np.float32]

_TILE = 8
_TILES_A_BLOCK = 5


@dataclass(frozen=True)
class _Tiles:
    """Points sorted into tiles, and tiles into blocks. A ball is (x, y, z, radius)."""

    order: NDArray[np.intp]
    points: Singles
    tile_starts: NDArray[np.intp]
    tile_balls: Singles
    block_starts: NDArray[np.intp]
    block_balls: Singles


def signed_distances(
    members: Members, isovalue: float, rows: NDArray[np.intp], columns: NDArray[np.intp]
) -> Singles:
    """The distance (member, point) from grid points to each contour, positive above the isovalue.

    It is in metres on the globe, and in the grid's units in the plane. It is infinite for a
    member with no contour, and NaN where the member has no value.
    """
    grid = members.grid
    positions, unit = _normalised_positions(grid)
    tiles = _tile(positions, rows, columns)
    distances = np.empty((len(members), len(rows)), dtype=np.float32)

    def work(start: int, stop: int) -> None:
        for values, distance in zip(members.values[start:stop], distances[start:stop], strict=True):
            distance[tiles.order] = _nearest(_segments(values, isovalue, grid, positions), tiles)
            if grid.on_globe:
                finite = np.isfinite(distance)
                np.copyto(distance, 2 * np.arcsin(np.minimum(distance / 2, 1)), where=finite)
            height = values[rows, columns]
            distance *= np.where(height > isovalue, np.float32(unit), np.float32(-unit))
            distance[np.isnan(height)] = np.nan

    in_parallel(work, len(members))
    return distances


def bounded(distances: Singles) -> Singles:
    """The distances, with a member that has no contour as far off as the farthest that has."""
    finite = np.isfinite(distances)
    farthest = np.abs(distances).max(axis=0, where=finite, initial=0) if finite.any() else 1
    return np.clip(distances, -farthest, farthest, out=distances)


def _normalised_positions(grid: Grid) -> tuple[Singles, float]:
    """Positions (3, y, x) of about unit size, which single precision holds well, and that unit."""
    positions = np.moveaxis(grid.positions, -1, 0)
    if grid.on_globe:
        return np.ascontiguousarray(positions / EARTH_RADIUS, dtype=np.float32), EARTH_RADIUS
    centred = positions - positions.mean(axis=(1, 2), keepdims=True)
    unit = float(np.abs(centred).max())
    return np.concatenate([centred / unit, np.zeros((1, *grid.shape))], dtype=np.float32), unit


def _segments(values: NDArray, isovalue: float, grid: Grid, positions: Singles) -> Singles:
    """The contour's segments (7, segment): start, step to the end, 1 / squared length."""
    vertices = grid.interpolate(positions, *contour_indices(values, grid, isovalue))
    steps = np.diff(vertices, axis=1)
    squares = (steps**2).sum(axis=0, keepdims=True)
    segments = np.concatenate([vertices[:, :-1], steps, 1 / np.maximum(squares, 1e-20)])
    return np.ascontiguousarray(segments[:, np.isfinite(squares[0])], dtype=np.float32)


def _tile(positions: Singles, rows: NDArray[np.intp], columns: NDArray[np.intp]) -> _Tiles:
    down, across = (np.unique(axis, return_inverse=True)[1] // _TILE for axis in (rows, columns))
    width = across.max() + 1
    tile, block = down * width + across, down // _TILES_A_BLOCK * width + across // _TILES_A_BLOCK
    order = np.lexsort((tile, block))
    points = np.ascontiguousarray(positions[:, rows[order], columns[order]])
    tile_starts, block_starts = (
        np.flatnonzero(np.diff(group[order], prepend=-1, append=-1)) for group in (tile, block)
    )
    return _Tiles(
        order,
        points,
        tile_starts,
        _balls(points, tile_starts),
        np.searchsorted(tile_starts, block_starts),
        _balls(points, block_starts),
    )


def _balls(points: Singles, starts: NDArray[np.intp]) -> Singles:
    sizes = np.diff(starts)
    centres = np.add.reduceat(points, starts[:-1], axis=1) / sizes
    reach = np.linalg.norm(points - np.repeat(centres, sizes, axis=1), axis=0)
    balls = np.column_stack([*centres, np.maximum.reduceat(reach, starts[:-1])])
    return np.ascontiguousarray(balls, dtype=np.float32)


def _nearest(segments: Singles, tiles: _Tiles) -> Singles:
    """The straight distance from each of the tiles' points to the nearest segment."""
    if not segments.size:
        return np.full(len(tiles.order), np.inf, dtype=np.float32)

    def on_cpu() -> Singles:
        return _nearest_by_tiles(
            segments,
            tiles.points,
            tiles.tile_starts,
            tiles.tile_balls,
            tiles.block_starts,
            tiles.block_balls,
        )

    def on_cuda() -> Singles:
        from ._cuda import nearest_squared

        return nearest_squared(segments, tiles.points)

    return np.sqrt(on_backend(cpu=on_cpu, cuda=on_cuda))


@arithmetic
def segment_at(segments: Singles, n: int) -> tuple:
    """Segment n as plain numbers, which a loop over points can keep in registers."""
    start = segments[0, n], segments[1, n], segments[2, n]
    return start, (segments[3, n], segments[4, n], segments[5, n]), segments[6, n]


@arithmetic(fastmath=True)
def offset_from(segment: tuple, x: Any, y: Any, z: Any) -> tuple:
    """The vector to a point from the nearest place on a segment."""
    start, step, per_square = segment
    x, y, z = x - start[0], y - start[1], z - start[2]
    along = (x * step[0] + y * step[1] + z * step[2]) * per_square
    along = along if along > np.float32(0) else np.float32(0)
    along = along if along < np.float32(1) else np.float32(1)
    return x - along * step[0], y - along * step[1], z - along * step[2]


@kernel(fastmath=True)
def _keep_candidates(
    segments: Singles, count: int, ball: Singles, squares: Singles, kept: Singles
) -> int:
    """Copies to `kept` those of the first `count` segments that may be nearest within the ball.

    Let q be the contour's nearest place to the centre. For any other place p, |x − p|² − |x − q|²
    is linear in x, and falls by at most 2·radius·|p − q| from the centre to the rim.
    """
    x, y, z, radius = ball[0], ball[1], ball[2], ball[3]
    for n in range(count):
        dx, dy, dz = offset_from(segment_at(segments, n), x, y, z)
        squares[n] = dx * dx + dy * dy + dz * dz
    nearest = int(np.argmin(squares[:count]))
    least = squares[nearest]
    dx, dy, dz = offset_from(segment_at(segments, nearest), x, y, z)
    x, y, z = x - dx, y - dy, z - dz
    for n in range(count):
        dx, dy, dz = segments[0, n] - x, segments[1, n] - y, segments[2, n] - z
        ex, ey, ez = dx + segments[3, n], dy + segments[4, n], dz + segments[5, n]
        farther_end = np.sqrt(max(dx * dx + dy * dy + dz * dz, ex * ex + ey * ey + ez * ez))
        squares[n] -= np.float32(2) * radius * farther_end
    found = 0
    for n in range(count):
        if squares[n] <= least:
            for part in range(7):
                kept[part, found] = segments[part, n]
            found += 1
    return found


@kernel(fastmath=True)
def _nearest_by_tiles(
    segments: Singles,
    points: Singles,
    tile_starts: NDArray[np.intp],
    tile_balls: Singles,
    block_starts: NDArray[np.intp],
    block_balls: Singles,
) -> Singles:
    count = segments.shape[1]
    of_block, of_tile = np.empty_like(segments), np.empty_like(segments)
    squares = np.empty(count, dtype=np.float32)
    nearest = np.full(points.shape[1], np.finfo(np.float32).max, dtype=np.float32)
    for block in range(len(block_balls)):
        in_block = _keep_candidates(segments, count, block_balls[block], squares, of_block)
        for tile in range(block_starts[block], block_starts[block + 1]):
            span = slice(tile_starts[tile], tile_starts[tile + 1])
            x, y, z, least = points[0][span], points[1][span], points[2][span], nearest[span]
            for n in range(
                _keep_candidates(of_block, in_block, tile_balls[tile], squares, of_tile)
            ):
                segment = segment_at(of_tile, n)
                for point in range(len(least)):
                    dx, dy, dz = offset_from(segment, x[point], y[point], z[point])
                    least[point] = min(least[point], dx * dx + dy * dy + dz * dz)
    return nearest
