"""The Jensen-Shannon divergence between ranges, as distributions over space (Eq. 3).

With f(x) = x log₂ x and q_i a range's likelihoods scaled to sum to 1,

    JSD(i, j) = 1 − ½ Σ_p [f(q_i + q_j) − f(q_i) − f(q_j)].

A term of this *overlap* is 0 unless both ranges are possible at p, so each tile of points visits
only the pairs within its span, and the whole table of likelihoods never exists.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy import float32, int32
from numpy.typing import NDArray

from ..backend import arithmetic, in_parallel, kernel, on_backend
from ._density import BLOCK, TILE, Block, Density, Singles

Doubles = NDArray[np.float64]


def masses(density: Density, points: NDArray[np.intp], weights: Singles) -> Doubles:
    """Each range's likelihood, summed over the points with their weights."""

    def part(start: int, stop: int) -> Doubles:
        total = np.zeros(density.partition.count)
        for block in density.blocks(points[start * BLOCK : stop * BLOCK]):
            _add_masses(block.likelihood, block.spans, block.tiled(weights), total)
        return total

    return np.sum(in_parallel(part, -(-len(points) // BLOCK), parts_a_thread=8), axis=0)


def divergences(
    density: Density, points: NDArray[np.intp], weights: Singles, mass: Doubles
) -> Doubles:
    """The divergence in bits between every two ranges of these masses.

    A range with no mass has no distribution, and takes that of its nearest neighbour that has.
    """
    # Scaling q to a mean of 1 keeps the logarithms small, and so single precision precise.
    scales = np.divide(len(points), mass, out=np.zeros_like(mass), where=mass > 0).astype(float32)

    def part(start: int, stop: int) -> Doubles:
        blocks = density.blocks(points[start * BLOCK : stop * BLOCK])
        return _overlap_on_cpu(blocks, weights, scales)

    def on_cpu() -> Doubles:
        return np.sum(in_parallel(part, -(-len(points) // BLOCK), parts_a_thread=8), axis=0)

    def on_cuda() -> Doubles:
        from . import _cuda

        return _cuda.overlap(density.blocks(points), weights, scales)

    overlap = on_backend(cpu=on_cpu, cuda=on_cuda)
    upper = np.triu(np.clip(1 - overlap / (2 * len(points)), 0, 1), 1)
    held = np.flatnonzero(mass > 0)
    nearest = held[np.abs(np.arange(len(mass))[:, None] - held).argmin(axis=1)]
    return (upper + upper.T)[np.ix_(nearest, nearest)]


def _overlap_on_cpu(blocks: Iterable[Block], weights: Singles, scales: Singles) -> Doubles:
    total = np.zeros((len(scales), len(scales)))
    for block in blocks:
        _add_overlap(block.likelihood, block.spans, block.tiled(weights), scales, total)
    return total


@arithmetic(fastmath={"contract"})
def x_log2_x(x: float32) -> float32:
    """x log₂ x, and 0 at 0, in plain arithmetic that vectorises; the log is within 1.7e-5.

    A float's bits, read as an integer, are its logarithm joined by straight lines between powers
    of two. A minimax polynomial in the mantissa m adds the rest, log₂ m − (m − 1).
    """
    bits = float32(x).view(int32)
    m = int32((bits & 0x007FFFFF) | 0x3F800000).view(float32)
    rest = float32(0.04515186) * m - float32(0.41934144)
    rest = (rest * m + float32(1.64145826)) * m - float32(3.56894283)
    rest = (rest * m + float32(4.10703456)) * m - float32(1.80536041)
    return x * (float32(int32(bits - 0x3F800000)) * float32(2.0**-23) + rest)


@kernel(fastmath={"contract", "reassoc"})
def _add_masses(tables: Singles, spans: NDArray[np.intp], weights: Singles, total: Doubles) -> None:
    for tile in range(len(spans)):
        for row in range(spans[tile, 0], spans[tile, 1]):
            mass = float32(0)
            for point in range(TILE):
                mass += tables[tile, row, point] * weights[tile, point]
            total[row] += mass


@kernel(fastmath={"contract", "reassoc"})
def _add_overlap(
    tables: Singles, spans: NDArray[np.intp], weights: Singles, scales: Singles, total: Doubles
) -> None:
    q, alone = np.empty(tables.shape[1:], float32), np.empty(len(scales))
    for tile in range(len(spans)):
        first, stop = spans[tile, 0], spans[tile, 1]
        for j in range(first, stop):
            q_j, own = q[j], float32(0)
            for point in range(TILE):
                q_j[point] = tables[tile, j, point] * weights[tile, point] * scales[j]
                own += x_log2_x(q_j[point])
            alone[j] = own
            for i in range(first, j):
                q_i, joint = q[i], float32(0)
                for point in range(TILE):
                    joint += x_log2_x(q_i[point] + q_j[point])
                total[i, j] += joint - alone[i] - alone[j]
