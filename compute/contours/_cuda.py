"""The CUDA launcher of the distance fields: a thread a member and point, trying every segment."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import boolean, cuda, float32, int64

from ._distance import length_of, offset_from, segment_at
from ._tiles import Singles

_THREADS = 128


@cuda.jit
def _nearest(segments: Any, starts: Any, points: Any, on_globe: bool, distances: Any) -> None:
    point, member = cuda.grid(2)
    if point < distances.shape[1]:
        x, y, z = points[0, point], points[1, point], points[2, point]
        least = np.float32(np.inf)
        for n in range(starts[member], starts[member + 1]):
            dx, dy, dz = offset_from(segment_at(segments, n), x, y, z)
            least = min(least, dx * dx + dy * dy + dz * dz)
        distances[member, point] = length_of(least, on_globe)


_TABLE = float32[:, ::1]
SIGNATURES = {_nearest: (_TABLE, int64[::1], _TABLE, boolean, _TABLE)}


def nearest(segments: list[Singles], points: Singles, on_globe: bool, distances: Singles) -> None:
    """Fills in the distances (member, point) from points (3, point) to each member's segments."""
    starts = np.cumsum([0, *(own.shape[1] for own in segments)])
    inputs = np.concatenate(segments, axis=1), starts, np.ascontiguousarray(points)
    found = cuda.device_array(distances.shape, np.float32)
    launch = _nearest[(-(-points.shape[1] // _THREADS), len(segments)), (_THREADS, 1)]
    launch(*map(cuda.to_device, inputs), on_globe, found)
    found.copy_to_host(distances)
