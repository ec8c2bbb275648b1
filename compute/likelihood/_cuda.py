"""The overlap of ranges on a CUDA device: a thread for each pair of ranges and tile of points."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numba import cuda
from numpy import float32
from numpy.typing import NDArray

from ._density import TILE, Block, Singles
from ._divergence import x_log2_x

_THREADS = (32, 4, 1)


@cuda.jit
def add_overlap(q: Any, spans: Any, total: Any) -> None:
    """``q[tile, point, range]``: the threads of a warp read neighbouring ranges."""
    j, i, tile = cuda.grid(3)
    if not spans[tile, 0] <= i < j < spans[tile, 1]:
        return
    overlap = float32(0)
    for point in range(TILE):
        q_i, q_j = q[tile, point, i], q[tile, point, j]
        if q_i > float32(0) and q_j > float32(0):
            overlap += x_log2_x(q_i + q_j) - x_log2_x(q_i) - x_log2_x(q_j)
    cuda.atomic.add(total, (i, j), overlap)


SIGNATURES = {add_overlap: "void(float32[:, :, ::1], int64[:, ::1], float64[:, ::1])"}


def overlap(blocks: Iterable[Block], weights: Singles, scales: Singles) -> NDArray[np.float64]:
    count = len(scales)
    total = cuda.to_device(np.zeros((count, count)))
    for block in blocks:
        q = np.multiply(block.likelihood.transpose(0, 2, 1), scales, order="C")
        q *= block.tiled(weights)[..., None]
        grid = (-(-count // _THREADS[0]), -(-count // _THREADS[1]), len(q))
        add_overlap[grid, _THREADS](cuda.to_device(q), cuda.to_device(block.spans), total)
    return total.copy_to_host()
