"""How much the patch round each point of a window looks like the patch round its centre."""

import numpy as np

from ..backend import arithmetic, kernel, on_backend
from ._densities import Floats, Indices


def patch_distances(values: Floats, points: Indices, window: Indices, patch: Indices) -> Floats:
    """Mean squared differences (Eq. 6), a row a point. All indices and offsets are flat."""

    def on_cpu() -> Floats:
        distances = np.empty((len(points), len(window)))
        _distances(values, points, window, patch, distances)
        return distances

    def on_cuda() -> Floats:
        from . import _cuda

        return _cuda.patch_distances(values, points, window, patch)

    return on_backend(cpu=on_cpu, cuda=on_cuda)


@arithmetic
def patch_distance(values: Floats, one: int, other: int, patch: Indices) -> float:
    total = count = 0.0
    for i in range(len(patch)):
        difference = values[one + patch[i]] - values[other + patch[i]]
        if difference == difference:  # neither is missing
            total += difference * difference
            count += 1
    return total / max(count, 1.0)


@kernel
def _distances(
    values: Floats, points: Indices, window: Indices, patch: Indices, distances: Floats
) -> None:
    for row, point in enumerate(points):
        for column, offset in enumerate(window):
            distances[row, column] = patch_distance(values, point, point + offset, patch)
