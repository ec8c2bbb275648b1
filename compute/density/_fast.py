"""The fast route: deposit quadrature points on a lattice, then filter once along each axis."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..backend import in_parallel
from ._lattice import Lattice
from ._patches import place
from ._quadrature import POINTWISE, Depositor
from ._surfaces import Surfaces
from ._windows import gaussian, split_gaussian

_REACH = 5  # bandwidths of the filter
_BAND = 24  # rows of a banded matrix that are multiplied at once


def fast_density(
    surfaces: Surfaces, grid: Lattice, sigma: NDArray[np.float64], members: Sequence[int] | None
) -> NDArray[np.float32]:
    """The members' part of the estimate. ``sigma`` is in cells."""
    # A wide kernel needs no more than a point every half bandwidth.
    strides = np.maximum(sigma // 2, 1)
    windows, rests = zip(*map(split_gaussian, (sigma / strides).tolist()), strict=True)
    margins = np.floor(_REACH * np.array(rests))
    spacing = strides * grid.spacing
    counts = np.ceil((np.array(grid.shape) - 1) / strides) + 1 + 2 * margins
    lattice = Lattice.of(counts, grid.origin - margins * spacing, spacing)

    patches = place(surfaces, lattice, sigma / strides, members)
    deposited = Depositor(windows, sigma / strides, POINTWISE).together(patches, lattice.shape)
    scale = 1 / (len(surfaces.elements) * lattice.cell_volume)
    if not any(rests):  # the windows are the whole kernel
        return (deposited * scale).reshape(grid.shape)
    filters = [
        _filter(np.arange(count)[:, None] / stride + margin - np.arange(nodes), rest)
        for count, stride, margin, nodes, rest in zip(
            grid.shape, strides, margins, lattice.shape, rests, strict=True
        )
    ]
    filters[0] = filters[0] * scale
    density = multiply_axes(deposited, filters)
    return np.maximum(density, 0, out=density).reshape(grid.shape)


def _filter(offsets: NDArray[Any], sigma: float) -> NDArray[Any]:
    if sigma == 0:
        return offsets == 0
    near, weights = abs(offsets) <= _REACH * sigma, np.zeros(offsets.shape)
    weights[near] = gaussian(offsets[near], sigma)
    return weights


def multiply_axes(values: NDArray[np.float32], matrices: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Apply a banded matrix along each axis of a 3D array, a slab at a time to stay in cache."""
    matrices = [*[np.ones((1, 1))] * (3 - len(matrices)), *matrices]
    first, second, third = map(_bands, matrices)
    out = np.empty([len(matrix) for matrix in matrices], np.float32)

    def slabs(start: int, stop: int) -> None:
        for planes, sources, band in first[start:stop]:
            slab = np.matmul(band, values[sources].transpose(1, 0, 2))
            half = np.empty((len(band), out.shape[1], values.shape[2]), np.float32)
            for rows, sources, band in second:
                np.matmul(band, slab[sources].transpose(1, 0, 2), out=half[:, rows])
            for columns, sources, band in third:
                np.matmul(half[..., sources], band.T, out=out[planes, :, columns])

    in_parallel(slabs, len(first), grain=2, parts_a_thread=3)
    return out


def _bands(matrix: NDArray[Any]) -> list[tuple[slice, slice, NDArray[np.float32]]]:
    bands = []
    for number in range(math.ceil(len(matrix) / _BAND)):
        rows = slice(number * _BAND, (number + 1) * _BAND)
        used = np.flatnonzero(matrix[rows].any(axis=0))
        columns = slice(used[0], used[-1] + 1) if len(used) else slice(0, 1)
        bands.append((rows, columns, matrix[rows, columns].astype(np.float32)))
    return bands
