"""A field read at many fractional indices at once, as when it is drawn on a screen."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .backend import kernel


def resample(
    values: NDArray[Any],
    rows: NDArray[np.float32],
    columns: NDArray[np.float32],
    *,
    smooth: bool = True,
) -> NDArray[np.float32]:
    """``values[y, x]`` at 2D arrays of indices, bilinearly or from the nearest point.

    The result is NaN where an index or the nearest point is. A column past the last is the first.
    """
    result = np.empty(rows.shape, np.float32)
    source = np.array(values, np.float32, order="C")
    _resample(source, rows.ravel(), columns.ravel(), smooth, result.reshape(-1))
    return result


@kernel
def _resample(values: Any, rows: Any, columns: Any, smooth: bool, result: Any) -> None:
    height, width = values.shape
    for index in range(len(rows)):
        row, column = rows[index], columns[index]
        if not (0 <= row <= height and 0 <= column <= width):
            result[index] = np.nan
            continue
        top, left = min(int(row), height - 1), min(int(column), width - 1)
        bottom, right = min(top + 1, height - 1), left + 1 if left + 1 < width else 0
        down, across = row - top, column - left
        upper = values[top, left] + across * (values[top, right] - values[top, left])
        lower = values[bottom, left] + across * (values[bottom, right] - values[bottom, left])
        blended = upper + down * (lower - upper)
        if smooth and not np.isnan(blended):
            result[index] = blended
        else:
            result[index] = values[bottom if down > 0.5 else top, right if across > 0.5 else left]
