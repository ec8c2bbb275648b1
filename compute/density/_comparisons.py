"""The pictures of an uncertain isosurface that the paper compares with (He et al., 8.2.1).

They need the members' fields, ``values[member, (level,) y, x]``, where the density needs meshes.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._level_sets import crossed_cells


def level_crossing_probability(values: NDArray[Any], isovalue: float) -> NDArray[np.float32]:
    """The share of members whose surface passes through each cell.

    Counting members keeps the correlation between a cell's corners.

    >>> level_crossing_probability(np.array([[[0, 2, 4]] * 2, [[0, 0, 4]] * 2]), 1)
    array([[0.5, 0.5]], dtype=float32)
    """
    count = np.zeros([size - 1 for size in values.shape[1:]], np.float32)
    for member in values:
        count += crossed_cells(member, isovalue)
    return count / np.float32(len(values))


def share_above(values: NDArray[Any], isovalue: float) -> NDArray[np.float32]:
    """The contour probability plot: the share of members above the isovalue at each point.

    The surface most likely passes where it is a half. It is NaN where no member has a value.
    """
    with np.errstate(invalid="ignore"):
        return ((values > isovalue).sum(axis=0) / np.isfinite(values).sum(axis=0)).astype("f4")
