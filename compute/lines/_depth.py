"""Band depth: the share of simplices of the lines' vertices that hold each line's own."""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..backend import in_parallel, kernel
from ..grid import Floats
from .space import Space

MOST_BAND_LINES = 200
MOST_BANDS_IN_3D = 2000
_SAME_PLACE = -1  # a key that sorts before every direction


def depth_in_2d(lines: Floats, space: Space) -> Floats:
    """A triangle misses a point when its corners lie in an open half-plane: sort by direction."""
    points = np.ascontiguousarray(space.embed(lines).swapaxes(0, 1))
    frames = space.frames(points)
    chosen = np.random.default_rng(0).permutation(len(lines))[:MOST_BAND_LINES]
    corners = np.ascontiguousarray(points[:, chosen].swapaxes(1, 2))
    tiny = 1e-13 * np.abs(points).max()

    def misses(first: int, stop: int) -> NDArray[np.int64]:
        counts = np.zeros(len(lines), np.int64)
        batch = max(1, 2**16 // (len(lines) * len(chosen)))
        for start in range(first, stop, batch):
            part = slice(start, min(start + batch, stop))
            keys = _direction_keys(points[part], frames[part], corners[part], tiny)
            keys.sort()
            _count_misses(keys, counts)
        return counts

    missed = np.sum(in_parallel(misses, len(points), grain=16), axis=0)
    return 1 - missed / (len(points) * math.comb(len(chosen), 3))


@kernel
def _direction_keys(points: Any, frames: Any, corners: Any, tiny: float) -> Any:
    """For each point, a number a corner that rises with its angle folded into half a turn.

    The last bit tells whether it was folded. Opposite directions differ in that bit alone.
    """
    keys = np.empty((*points.shape[:2], corners.shape[2]), np.int64)
    east, north = np.empty(corners.shape[2]), np.empty(corners.shape[2])
    for vertex in range(points.shape[0]):
        for line in range(points.shape[1]):
            east[:] = north[:] = 0.0
            for axis in range(points.shape[2]):
                here = points[vertex, line, axis]
                to_east, to_north = frames[vertex, line, 0, axis], frames[vertex, line, 1, axis]
                for corner in range(len(east)):
                    east[corner] += to_east * (corners[vertex, axis, corner] - here)
                    north[corner] += to_north * (corners[vertex, axis, corner] - here)
            for corner in range(len(east)):
                x, y = east[corner], north[corner] if abs(north[corner]) > tiny else 0.0
                folded = (y < 0) | ((y == 0) & (x < 0))
                size = abs(x) + abs(y)
                angle = np.int64((1 - (-x if folded else x) / (size + 1e-300)) * 2.0**36 + 0.5)
                keys[vertex, line, corner] = 2 * angle + folded if size > tiny else _SAME_PLACE
    return keys


@kernel
def _count_misses(keys: Any, counts: Any) -> None:
    """Each corner starts C(k, 2) triangles that miss, with k corners less than half a turn on."""
    for vertex in range(keys.shape[0]):
        for line in range(keys.shape[1]):
            row = keys[vertex, line]
            first = 0
            while first < len(row) and row[first] == _SAME_PLACE:
                first += 1
            folded = 0
            for index in range(first, len(row)):
                folded += row[index] & 1
            straight = len(row) - first - folded
            straight_seen = folded_seen = straight_before = 0
            angle = -1
            for index in range(first, len(row)):
                is_folded = row[index] & 1
                straight_before = straight_before if row[index] >> 1 == angle else straight_seen
                angle = row[index] >> 1
                folded_seen += is_folded
                straight_seen += 1 - is_folded
                ahead = is_folded * (folded - folded_seen + straight_before)
                ahead += (1 - is_folded) * (straight - straight_seen + folded_seen)
                counts[line] += ahead * (ahead - 1) >> 1


def depth_in_3d(lines: Floats) -> Floats:
    count = len(lines)
    if math.comb(count, 4) <= MOST_BANDS_IN_3D:
        bands = np.array(list(itertools.combinations(range(count), 4)))
    else:
        # Bands are dealt from shuffled packs, so that every line is in equally many.
        random = np.random.default_rng(0)
        packs = -(-MOST_BANDS_IN_3D // (count // 4))
        dealt = [random.permutation(count)[: count - count % 4] for _ in range(packs)]
        bands = np.concatenate(dealt).reshape(-1, 4)
    points = np.ascontiguousarray(lines.transpose(1, 2, 0))
    hits = in_parallel(lambda first, stop: _count_hits(points[first:stop], bands), len(points))
    return np.sum(hits, axis=0) / (len(points) * len(bands))


@kernel
def _count_hits(points: Any, bands: Any) -> Any:
    """How many tetrahedra hold each line's vertices. A flat one holds only its corners."""
    hits = np.zeros(points.shape[2], np.int64)
    for vertex in range(len(points)):
        x, y, z = points[vertex, 0], points[vertex, 1], points[vertex, 2]
        for band in range(len(bands)):
            o, i, j, k = bands[band, 0], bands[band, 1], bands[band, 2], bands[band, 3]
            origin = (x[o], y[o], z[o])
            a = (x[i] - x[o], y[i] - y[o], z[i] - z[o])
            b = (x[j] - x[o], y[j] - y[o], z[j] - z[o])
            c = (x[k] - x[o], y[k] - y[o], z[k] - z[o])
            bc, ca, ab = _cross(b, c), _cross(c, a), _cross(a, b)
            inverse = 1 / _dot(a, bc) if _dot(a, bc) != 0 else np.nan
            for line in range(len(hits)):
                p = (x[line] - origin[0], y[line] - origin[1], z[line] - origin[2])
                r, s, t = _dot(p, bc) * inverse, _dot(p, ca) * inverse, _dot(p, ab) * inverse
                inside = (r >= -1e-9) & (s >= -1e-9) & (t >= -1e-9) & (r + s + t <= 1 + 1e-9)
                hits[line] += (
                    inside | _same(p, (0.0, 0.0, 0.0)) | _same(p, a) | _same(p, b) | _same(p, c)
                )
    return hits


@kernel(inline="always")
def _cross(a: Any, b: Any) -> tuple[float, float, float]:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel(inline="always")
def _dot(a: Any, b: Any) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel(inline="always")
def _same(a: Any, b: Any) -> bool:
    return (a[0] == b[0]) & (a[1] == b[1]) & (a[2] == b[2])
