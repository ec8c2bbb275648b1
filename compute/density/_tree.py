"""Ward's tree of the members' density fields, built without holding the fields (Section 6.1)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from ..backend import in_parallel
from ._fast import fast_density
from ._lattice import Lattice
from ._patches import in_3d, place
from ._quadrature import SUMMED, Depositor, touching
from ._surfaces import Surfaces
from ._windows import WIDTH, gaussian_window

_DENSE = 2**24  # values of all members' fields, up to which they are made whole
_TILE = 2**23  # values that a thread holds otherwise


def member_distances(
    surfaces: Surfaces, grid: Lattice, bandwidth: ArrayLike
) -> NDArray[np.float64]:
    """The Euclidean distance between each two members' fields on the grid, as a square matrix.

    To compare the members inside a box, pass the part of the grid that lies in it.
    """
    sigma = grid.in_cells(bandwidth)
    if len(surfaces) * grid.size <= _DENSE and len(surfaces) <= 128:
        fields = [fast_density(surfaces, grid, sigma, [i]) for i in range(len(surfaces))]
        squared = _squared_distances(np.array(fields, float))
    else:
        squared = _by_tiles(surfaces, grid, sigma)
    distances = np.sqrt(np.maximum(squared, 0))
    return (distances + distances.T) / 2


def ward(distances: NDArray[np.float64]) -> NDArray[np.float64]:
    """SciPy's linkage matrix. One member has none of its rows."""
    if len(distances) < 2:
        return np.empty((0, 4))
    return linkage(squareform(distances, checks=False), "ward")


def typical_member(distances: NDArray[np.float64], members: Sequence[int]) -> int:
    """The member whose field is nearest to the mean field of ``members``."""
    return int(members[(distances[np.ix_(members, members)] ** 2).sum(axis=1).argmin()])


def _squared_distances(fields: NDArray[Any]) -> NDArray[np.float64]:
    # Taking one field from all changes no distance, and keeps what they share out of the rounding.
    fields = (fields - fields[0]).reshape(len(fields), -1)
    gram = (fields @ fields.T).astype(float)
    return gram.diagonal()[:, None] + gram.diagonal() - 2 * gram


def _by_tiles(surfaces: Surfaces, grid: Lattice, sigma: NDArray[Any]) -> NDArray[np.float64]:
    """The fields are smooth, so points about a bandwidth apart give the same sums as the grid's."""
    counts = np.clip(grid.shape // sigma, 1, grid.shape)
    shares = grid.shape / counts
    strides = np.maximum(shares, sigma)
    lattice = Lattice.of(
        counts, grid.origin + (shares - 1) / 2 * grid.spacing, strides * grid.spacing
    )
    widths = sigma / strides
    depositor = Depositor([gaussian_window(width) for width in widths], 1.2 * widths, SUMMED)
    patches = place(surfaces, lattice, widths)
    shape = in_3d(lattice.shape, 1)
    # A tile is whole along the last axis.
    rows = max(_TILE // ((len(surfaces) + 1) * (shape[2] + 2 * WIDTH)), 64)
    depth = min(math.isqrt(rows), shape[0])
    low, high = patches.span(0)

    def slabs(first: int, last: int) -> NDArray[np.float64]:
        squared = np.zeros((len(surfaces), len(surfaces)))
        for top in range(first * depth, last * depth, depth):
            slab = patches.where(touching(low, high, top, top + depth))
            span = slab.span(1)
            for left in range(0, shape[1], rows // depth):
                size = np.minimum([depth, rows // depth, shape[2]], shape - [top, left, 0])
                tile = slab.where(touching(*span, left, left + size[1]))
                present, layer = np.unique(tile.member, return_inverse=True)
                # A last, empty field stands for the members that are not in the tile.
                fields = depositor.apart(tile, layer, (top, left, 0), (len(present) + 1, *size))
                field = np.full(len(surfaces), len(present))
                field[present] = np.arange(len(present))
                squared += _squared_distances(fields)[field][:, field]
        return squared

    squared = np.sum(in_parallel(slabs, math.ceil(shape[0] / depth), parts_a_thread=2), axis=0)
    return squared * shares.prod() / (len(surfaces.elements) * lattice.cell_volume) ** 2
