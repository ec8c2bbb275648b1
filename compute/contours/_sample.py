"""The grid points on which members are compared."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..field import Members
from ..grid import BoxLike, Grid


@dataclass(frozen=True)
class Sample:
    """Points of a regular sub-grid where every member has a value, and their shares of the area."""

    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    weights: NDArray[np.float64]


def sample_of(members: Members, within: NDArray[np.bool_], most: int) -> Sample:
    """At most about `most` evenly spaced points of those marked `within`."""
    usable = within & (members.grid.areas > 0)
    if not usable.any():
        raise ValueError("The region holds no point of the grid: move it or make it larger.")
    usable &= np.isfinite(members.values.sum(axis=0))
    if not usable.any():
        raise ValueError("There is no point in the region at which every member has a value.")
    rows, columns = np.nonzero(usable)
    step = math.ceil(math.sqrt(len(rows) / most))
    kept = ((rows - rows[0]) % step == 0) & ((columns - columns[0]) % step == 0)
    rows, columns = rows[kept], columns[kept]
    areas = members.grid.areas[rows, columns]
    return Sample(rows, columns, areas / areas.sum())


def areas_in(grid: Grid, box: BoxLike | None) -> NDArray[np.float64]:
    """The area of each point, and 0 outside the box."""
    areas = grid.areas if box is None else grid.areas * grid.mask(box)
    if not areas.any():
        raise ValueError("The region holds no point of the grid: move it or make it larger.")
    return areas


def checked_isovalue(isovalue: float) -> float:
    number = np.asarray(isovalue)
    if number.ndim or number.dtype.kind not in "fiub" or not np.isfinite(number):
        raise ValueError(f"The isovalue must be one finite number, not {isovalue!r}.")
    return float(isovalue)


def crossed_isovalue(members: Members, isovalue: float) -> float:
    """With no contour at all, every member would seem to agree."""
    isovalue, lowest, highest = checked_isovalue(isovalue), np.inf, -np.inf
    for values in members.values:
        low, high = np.fmin.reduce(values, None), np.fmax.reduce(values, None)
        if low <= isovalue < high:
            return isovalue
        lowest, highest = min(lowest, low), max(highest, high)
    raise ValueError(
        f"No member has a contour at {isovalue:g}: the values run from {lowest:g} to {highest:g}."
    )
