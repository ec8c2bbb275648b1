"""The CUDA launcher of the distance fields: a thread a point, which tries every segment."""

from __future__ import annotations

import numpy as np
from numba import cuda, float32

from ._distance import Singles, offset_from, segment_at

_THREADS = 128


@cuda.jit
def _nearest_squared(segments: Singles, points: Singles, nearest: Singles) -> None:
    point = cuda.grid(1)
    if point < len(nearest):
        x, y, z = points[0, point], points[1, point], points[2, point]
        least = np.float32(np.inf)
        for n in range(segments.shape[1]):
            dx, dy, dz = offset_from(segment_at(segments, n), x, y, z)
            least = min(least, dx * dx + dy * dy + dz * dz)
        nearest[point] = least


SIGNATURES = {_nearest_squared: (float32[:, ::1], float32[:, ::1], float32[::1])}


def nearest_squared(segments: Singles, points: Singles) -> Singles:
    """The squared distance from each point (3, point) to the nearest segment."""
    count = points.shape[1]
    nearest = cuda.device_array(count, dtype=np.float32)
    launch = _nearest_squared[-(-count // _THREADS), _THREADS]
    launch(cuda.to_device(segments), cuda.to_device(points), nearest)
    return nearest.copy_to_host()
