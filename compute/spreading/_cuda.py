"""The CUDA launcher: a thread for each sample."""

from typing import Any

import numpy as np
from numba import cuda

from ._kernels import blend, classify

_THREADS = 128


@cuda.jit
def _classify(
    values: Any, offsets: Any, isovalues: Any, edges: Any, per_unit: Any, classes: Any
) -> None:
    members, height, width = values.shape
    index, side = cuda.grid(1), len(offsets)
    row, column = index // classes.shape[2], index % classes.shape[2]
    if row >= classes.shape[1]:
        return
    top, left, down, across = (
        row // side,
        column // side,
        offsets[row % side],
        offsets[column % side],
    )
    bottom, right = min(top + 1, height - 1), (left + 1) % width
    first_left = blend(values[0, top, left], values[0, bottom, left], down)
    first_right = blend(values[0, top, right], values[0, bottom, right], down)
    low = high = blend(first_left, first_right, across)
    sum_left = sum_right = np.float32(0)
    for member in range(1, members):
        on_left = blend(values[member, top, left], values[member, bottom, left], down)
        on_right = blend(values[member, top, right], values[member, bottom, right], down)
        value = blend(on_left, on_right, across)
        low, high = min(low, value), max(high, value)
        sum_left += on_left - first_left
        sum_right += on_right - first_right
    count = np.float32(members)
    mean = blend(first_left + sum_left / count, first_right + sum_right / count, across)
    first, stop, place = classify(low, high, mean, isovalues, edges, per_unit)
    classes[0, row, column], classes[1, row, column], classes[2, row, column] = first, stop, place


SIGNATURES = {
    _classify: "void(f4[:, :, ::1], f4[::1], f4[::1], f4[::1], f4, i4[:, :, ::1])",
}


def classify_on_device(
    values: Any, offsets: Any, isovalues: Any, edges: Any, per_unit: Any, classes: Any
) -> None:
    inputs = [cuda.to_device(array) for array in (values, offsets, isovalues, edges)]
    result = cuda.device_array(classes.shape, classes.dtype)
    _classify[-(-classes[0].size // _THREADS), _THREADS](*inputs, per_unit, result)
    result.copy_to_host(classes)
