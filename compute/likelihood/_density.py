"""A kernel density at each point, integrated over ranges (He et al. 2017, Eq. 2).

Values are measured in range widths above the partition's low end, so edge k lies at k. Points go
in tiles, and every inner loop runs along a tile, which is what lets it use vector instructions.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from ..backend import arithmetic, kernel
from ._ranges import Partition

TILE = 256  # points
BLOCK = 16 * TILE  # points tabulated in one call

# Silverman's 0.9 σ n^(−1/5) for a Gaussian is this half-width for an Epanechnikov kernel.
SILVERMAN = 2.0

Singles = NDArray[np.float32]

# Sums are not reordered and quotients not approximated, so what no kernel reaches is exactly 0.
_EXACT_ZEROS = {"nnan", "nsz", "contract"}


@dataclass(frozen=True)
class Block:
    """``likelihood[tile, range, point]``, which is 0 outside each tile's ``spans[tile]``.

    The last tile is filled up with points of no likelihood.
    """

    points: NDArray[np.intp]
    likelihood: Singles
    spans: NDArray[np.intp]

    def tiled(self, values: Singles) -> Singles:
        """Those of a value a point that belong to this block, as ``[tile, point]``."""
        padded = np.zeros(len(self.spans) * TILE, float32)
        padded[: len(self.points)] = values[self.points]
        return padded.reshape(-1, TILE)

    def table(self) -> Singles:
        """``likelihood[range, point]``."""
        ranges = self.likelihood.shape[1]
        return self.likelihood.transpose(1, 0, 2).reshape(ranges, -1)[:, : len(self.points)]


@dataclass(frozen=True)
class Density:
    """The distribution at each point of ``values[member, point]``."""

    values: NDArray[Any]
    partition: Partition
    smoothing: float

    def blocks(self, points: NDArray[np.intp], cuts: Any = None) -> Iterator[Block]:
        """The likelihoods between ``cuts`` (inner edges; by default all), block by block.

        A block is overwritten by the next.
        """
        count = self.partition.count
        cuts = np.asarray(np.arange(1, count) if cuts is None else cuts, float32)
        values = self.values.view()
        values.flags.writeable = False  # one compiled kernel serves read-only arrays and others
        tiles = -(-min(len(points), BLOCK) // TILE)
        table = np.zeros((tiles, len(cuts) + 1, TILE), float32)
        spans = np.zeros((tiles, 2), np.intp)
        centres, known = np.empty((2, tiles, len(values), TILE), float32)
        for start in range(0, len(points), BLOCK):
            block = np.array(points[start : start + BLOCK], np.intp)
            tiles = -(-len(block) // TILE)
            _gather(values, block, self.partition.low, self.partition.width, count, centres, known)
            _tabulate(centres, known, count, SILVERMAN * self.smoothing, cuts, table, spans[:tiles])
            yield Block(block, table[:tiles], spans[:tiles])


@kernel
def _gather(
    values: NDArray[Any],
    points: NDArray[np.intp],
    low: float,
    width: float,
    count: int,
    centres: Singles,
    known: Singles,
) -> None:
    scale = 1 / width
    for member in range(len(values)):
        row = values[member]
        for tile in range(-(-len(points) // TILE)):
            some = points[tile * TILE : (tile + 1) * TILE]
            centre, here = centres[tile, member], known[tile, member]
            for point in range(len(some)):
                value = row[np.uintp(some[point])]
                finite = abs(value) < np.inf
                centre[point] = min(max((value - low) * scale, 0.0), count) if finite else 0.0
                here[point] = finite
            for point in range(len(some), TILE):
                centre[point] = here[point] = 0


@arithmetic(fastmath=_EXACT_ZEROS)
def _mass_below(offset: float32) -> float32:
    """The Epanechnikov kernel's integral up to an offset in half-widths, as 4 CDF − 2."""
    u = min(max(offset, float32(-1)), float32(1))
    return u * (float32(3) - u * u)


@arithmetic(fastmath=_EXACT_ZEROS)
def _half_widths(centres: Singles, known: Singles, factor: float, members: Singles) -> Singles:
    """factor · σ · n^(−1/5) at each point of a tile, with n the members that have a value.

    That rule would blur two peaks into one. So σ² shrinks with kurtosis − skewness² − 1, which is
    0 for two sharp peaks, relative to what n members of one Gaussian give on average.
    """
    mean, second = np.zeros(TILE, float32), np.zeros(TILE, float32)
    third, fourth = np.zeros(TILE, float32), np.zeros(TILE, float32)
    for member in range(len(centres)):
        for point in range(TILE):
            mean[point] += centres[member, point]
    for point in range(TILE):
        mean[point] /= max(members[point], float32(1))
    for member in range(len(centres)):
        for point in range(TILE):
            deviation = known[member, point] * (centres[member, point] - mean[point])
            square = deviation * deviation
            second[point] += square
            third[point] += square * deviation
            fourth[point] += square * square
    widths = np.zeros(TILE, float32)
    n = scale = usual = 0.0
    for point in range(TILE):
        if members[point] != n:
            n = members[point]
            scale = factor * max(n, 1.0) ** -0.2
            usual = 3 * (n - 1) / (n + 1) - 6 * (n - 2) / ((n + 1) * (n + 3)) - 1
        if second[point] > 1e-6:
            squares = np.float64(second[point])
            one_peak = n * (fourth[point] - third[point] / squares * third[point]) / squares**2 - 1
            shrink = min(max(one_peak / usual, 0.0), 1.0) if n > 2 else 1.0
            widths[point] = scale * np.sqrt(shrink * squares / (n - 1))
    return widths


@kernel(fastmath=_EXACT_ZEROS)
def _tabulate(
    all_centres: Singles,
    all_known: Singles,
    count: int,
    factor: float,
    cuts: Singles,
    tables: Singles,
    spans: NDArray[np.intp],
) -> None:
    top = float32(count)
    members, below = np.empty(TILE, float32), np.zeros(TILE, float32)
    # Two, as a maximum taken in place compiles to a masked store, which is slow on AMD.
    before, after = np.empty(TILE, float32), np.empty(TILE, float32)
    slopes = np.empty(all_centres.shape[1:], float32)
    for tile in range(len(spans)):
        centres, known, table = all_centres[tile], all_known[tile], tables[tile]
        for point in range(TILE):
            members[point] = 0
        for member in range(len(centres)):
            for point in range(TILE):
                members[point] += known[member, point]
        widths = _half_widths(centres, known, factor, members)
        bottom, reach = top, float32(0)
        for member in range(len(centres)):
            for point in range(TILE):
                centre, here = centres[member, point], known[member, point]
                # A kernel narrows towards the ends of the values, so that dry members stay dry.
                half = max(min(widths[point], min(centre, top - centre)), float32(1))
                slopes[member, point] = here / half
                bottom = min(bottom, centre - half if here > 0 else top)
                reach = max(reach, here * (centre + half))
        first, stop = 0, 1
        for cut in cuts:
            first += cut <= bottom
            stop += cut < reach

        for row in range(spans[tile, 0], spans[tile, 1]):
            for point in range(TILE):
                table[row, point] = 0
        spans[tile, 0], spans[tile, 1] = first, max(first, stop)
        for point in range(TILE):
            before[point] = float32(-2) * members[point]
        for row in range(first, stop):
            cut = cuts[row] if row < stop - 1 else float32(3) * top
            for member in range(len(centres)):
                for point in range(TILE):
                    offset = (cut - centres[member, point]) * slopes[member, point]
                    below[point] += _mass_below(offset)
            for point in range(TILE):
                mass = max(below[point] - before[point], float32(0))
                table[row, point] = mass / max(float32(4) * members[point], float32(1))
                after[point] = max(before[point], below[point])
                below[point] = 0
            before, after = after, before
