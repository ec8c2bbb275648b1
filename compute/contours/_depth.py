"""How central each member's contour is: ε-band depth and inclusion depth.

A member is the region A where it exceeds the isovalue. Areas are whole numbers, so that a region
inside another sticks out by exactly 0, and ε = 0 is the strict depth.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import comb

import numpy as np
from numpy.typing import NDArray

from ..backend import arithmetic, in_parallel, kernel

MEAN_DEPTH = 1 / 6
_AREA_BITS = 32
_NO_VALUE = -(2**30)
_MOST_MEMBERS_FOR_EPSILON = 200


@dataclass(frozen=True)
class Regions:
    """The members' regions, as the area that all share and the points where they disagree."""

    shared: int
    inside: NDArray[np.bool_]
    """(member, disputed point)"""
    areas: NDArray[np.int64]
    """(disputed point,)"""


def regions_above(values: NDArray[np.floating], areas: NDArray, isovalue: float) -> Regions:
    """The regions of `values` (member, point). A point that any member lacks is in none."""
    threshold = values.dtype.type(isovalue)
    above = _count_above(values, threshold)
    disputed = np.flatnonzero((above > 0) & (above < len(values)) & (areas > 0))
    inside = np.empty((len(values), len(disputed)), dtype=np.bool_)
    for member, row in zip(values, inside, strict=True):
        np.greater(member.take(disputed), threshold, out=row)
    scale = (2**_AREA_BITS - 1) / areas.max()
    shared = round(areas.sum(where=above == len(values)) * scale)
    return Regions(shared, inside, np.rint(areas[disputed] * scale).astype(np.int64))


@kernel
def _count_above(values: NDArray, threshold: np.floating) -> NDArray[np.int32]:
    """How many members exceed the threshold at each point: negative where any has no value."""
    above = np.zeros(values.shape[1], dtype=np.int32)
    for member in range(len(values)):
        for point in range(len(above)):
            value = values[member, point]
            above[point] = _NO_VALUE if np.isnan(value) else above[point] + (value > threshold)
    return above


def inclusion_depth(regions: Regions) -> NDArray[np.float64]:
    """min(Σ s_ij, Σ s_ji) / N over j ≠ i, with s_ij = |A_i ∩ A_j| / |A_i|, in time linear in N.

    An empty region lies wholly inside every other.
    """
    inside, areas, shared = regions.inside, regions.areas.astype(float), float(regions.shared)
    count = len(inside)

    sizes = shared + _sums_inside(inside, areas)
    empty = sizes == 0
    per_size = 1 / np.where(empty, np.inf, sizes)
    covers, weighted_covers = _covers(inside, per_size)
    within = (shared * count + _sums_inside(inside, areas * covers)) * per_size + count * empty
    around = shared * per_size.sum() + _sums_inside(inside, areas * weighted_covers) + empty.sum()
    return np.maximum(np.minimum(within, around) - 1, 0) / count


@kernel(fastmath=True)
def _sums_inside(inside: NDArray, amounts: NDArray) -> NDArray[np.float64]:
    sums = np.empty(len(inside))
    for member in range(len(inside)):
        total = 0.0
        for point in range(len(amounts)):
            total += inside[member, point] * amounts[point]
        sums[member] = total
    return sums


@kernel
def _covers(inside: NDArray, weights: NDArray) -> tuple[NDArray, NDArray]:
    """How many regions cover each point, and the sum of their weights."""
    plain, weighted = np.zeros(inside.shape[1]), np.zeros(inside.shape[1])
    for member, weight in enumerate(weights):
        for point in range(len(plain)):
            plain[point] += inside[member, point]
            weighted[point] += inside[member, point] * weight
    return plain, weighted


def band_depth(regions: Regions, epsilon: float | None) -> tuple[NDArray[np.float64], float]:
    """The share of pairs whose band each member misses by at most ε, and that ε."""
    bits, areas = _pack(regions.inside, regions.areas)
    count = len(bits)
    overlaps = _overlaps(bits, areas)
    if epsilon is None:
        epsilon = _epsilon_for_mean_depth(bits, areas, overlaps, regions.shared)
    fits = _try_bands(bits, areas, overlaps, regions.shared, epsilon, np.empty((0, 0)))
    return fits / comb(count - 1, 2), epsilon


def _epsilon_for_mean_depth(bits: NDArray, areas: NDArray, overlaps: NDArray, shared: int) -> float:
    """The least ε that gives a mean depth of 1/6, judged on a sample of a large ensemble."""
    sample = np.sort(np.random.default_rng(0).permutation(len(bits))[:_MOST_MEMBERS_FOR_EPSILON])
    misses = np.empty((comb(len(sample), 3), 3))
    _try_bands(bits[sample], areas, overlaps[np.ix_(sample, sample)].copy(), shared, 0.0, misses)
    return float(np.quantile(misses, MEAN_DEPTH, method="inverted_cdf"))


def _try_bands(
    bits: NDArray, areas: NDArray, overlaps: NDArray, shared: int, epsilon: float, misses: NDArray
) -> NDArray[np.int64]:
    count = len(bits)
    fits = np.zeros((count, count), dtype=np.int64)

    def work(start: int, stop: int) -> None:
        _count_fits(bits, areas, overlaps, shared, float(epsilon), start, stop, fits, misses)

    in_parallel(work, count, grain=40)
    return fits.sum(axis=0)


def _pack(inside: NDArray[np.bool_], areas: NDArray[np.int64]) -> tuple[NDArray, NDArray]:
    """Bit sets (member, word) in which all points of a word have one area, and these areas."""
    points = np.arange(len(areas))
    if len(np.unique(areas)) > 1024:
        # Few cells are alike. Each is cut in four, one part for each byte of its area, and only
        # 4 × 256 different parts exist.
        points = np.tile(points, _AREA_BITS // 8)
        areas = np.concatenate([areas & (255 << shift) for shift in range(0, _AREA_BITS, 8)])
    order = np.argsort(areas, kind="stable")
    kinds, sizes = np.unique(areas, return_counts=True)
    padding = -sizes % 64
    slots = np.arange(len(order)) + np.repeat(np.cumsum(padding) - padding, sizes)
    word_areas = np.repeat(kinds, (sizes + padding) // 64)
    bits = np.zeros((len(inside), len(word_areas)), dtype=np.uint64)
    _set_bits(inside, points[order], slots, bits)
    return bits, word_areas


@kernel
def _set_bits(inside: NDArray, points: NDArray, slots: NDArray, bits: NDArray) -> None:
    for member in range(len(inside)):
        for n in range(len(points)):
            bit = np.uint64(inside[member, points[n]]) << np.uint64(slots[n] & 63)
            bits[member, slots[n] >> 6] |= bit


@arithmetic
def _ones(word: np.uint64) -> np.int64:
    """The number of set bits, spelt so that the compiler uses the processor's own instruction."""
    word = word - ((word >> np.uint64(1)) & np.uint64(0x5555555555555555))
    pairs = np.uint64(0x3333333333333333)
    word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56))


@arithmetic
def _common_area(first: NDArray, second: NDArray, areas: NDArray) -> int:
    area = 0
    for word in range(len(areas)):
        area += areas[word] * _ones(first[word] & second[word])
    return area


@arithmetic
def _miss(overlaps: NDArray, triple: int, shared: int, i: int, j: int, k: int) -> float:
    """max(|A_j ∩ A_k ∖ A_i| / |A_j ∩ A_k|, |A_i ∖ (A_j ∪ A_k)| / |A_i|), with 0/0 = 0."""
    uncovered = overlaps[j, k] - triple
    outside = overlaps[i, i] - overlaps[i, j] - overlaps[i, k] + triple
    return max(
        uncovered / max(shared + overlaps[j, k], 1), outside / max(shared + overlaps[i, i], 1)
    )


@kernel
def _overlaps(bits: NDArray, areas: NDArray) -> NDArray[np.int64]:
    overlaps = np.empty((len(bits), len(bits)), dtype=np.int64)
    for i in range(len(bits)):
        for j in range(i + 1):
            overlaps[i, j] = overlaps[j, i] = _common_area(bits[i], bits[j], areas)
    return overlaps


@kernel
def _count_fits(
    bits: NDArray,
    areas: NDArray,
    overlaps: NDArray,
    shared: int,
    epsilon: float,
    start: int,
    stop: int,
    fits: NDArray,
    misses: NDArray,
) -> None:
    """Tries each member of every triple k < j < i in the band of the other two.

    Row j of `fits` counts for each member; `misses` (triple, 3) is filled unless it is empty.
    """
    both = np.empty(len(areas), dtype=np.uint64)
    for j in range(start, stop):
        for i in range(j + 1, len(bits)):
            for word in range(len(areas)):
                both[word] = bits[i, word] & bits[j, word]
            first_triple = i * (i - 1) * (i - 2) // 6 + j * (j - 1) // 2
            for k in range(j):
                triple = _common_area(both, bits[k], areas)
                for place, (member, left, right) in enumerate(((i, j, k), (j, i, k), (k, i, j))):
                    miss = _miss(overlaps, triple, shared, member, left, right)
                    fits[j, member] += miss <= epsilon
                    if len(misses):
                        misses[first_triple + k, place] = miss
