"""What both of VTK's formats say about an image."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import DataError
from ...geometry import Floats
from ...limits import check_unpacked


@dataclass(frozen=True)
class Array:
    name: str
    on_cells: bool
    components: int
    stored_as: np.dtype
    read: Callable[[], NDArray[Any]]  # all values: the component varies fastest, then x, y and z


@dataclass(frozen=True)
class Image:
    extent: Sequence[int]  # the first and last index of x, then of y and z
    origin: Sequence[float]
    spacing: Sequence[float]
    direction: Sequence[float] | None
    arrays: Sequence[Array]

    def __post_init__(self) -> None:
        if self.direction and not np.allclose(self.direction, np.eye(3).ravel()):
            raise DataError("the VTK image is rotated in space; resample it along x, y and z")
        lengths = np.diff(np.array(self.extent, float))[::2] + 1
        if not self.arrays or lengths.min() < 1:
            raise DataError("the VTK image holds no arrays of numbers")
        for array in self.arrays:
            size = lengths.prod() * array.components * array.stored_as.itemsize
            check_unpacked(int(size), array.name)

    def axes(self, on_cells: bool) -> list[Floats]:
        """The z, y and x of the points, or of the cells' centres."""
        axes = []
        for axis in (2, 1, 0):
            indices = np.arange(self.extent[2 * axis], self.extent[2 * axis + 1] + 1.0)
            indices = indices[:-1] + 0.5 if on_cells and len(indices) > 1 else indices
            axes.append(self.origin[axis] + self.spacing[axis] * indices)
        return axes
