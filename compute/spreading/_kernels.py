"""The arithmetic of a sample, and its CPU launchers."""

from typing import Any

import numpy as np

from compute.backend import arithmetic, kernel


@arithmetic(fastmath=False)
def blend(start: Any, end: Any, share: Any) -> Any:
    """Linear interpolation, in the form that is exact where both ends are equal."""
    return start + (end - start) * share


@arithmetic(forceinline=True)
def count_below(ladder: Any, per_unit: Any, value: Any) -> int:
    """How many rungs of a sorted ladder are below a value. The ladder ends in −∞ and +∞.

    ``per_unit`` rungs to a unit is a first guess, which is right at once for even steps.
    """
    last = np.float32(len(ladder) - 2)
    count = np.uint32(max(np.float32(0), min((value - ladder[1]) * per_unit + np.float32(1), last)))
    while ladder[count] >= value:
        count = np.uint32(count - 1)
    while ladder[np.uint32(count + 1)] < value:
        count = np.uint32(count + 1)
    return int(count)


@arithmetic(forceinline=True)
def classify(
    low: Any, high: Any, mean: Any, isovalues: Any, edges: Any, per_unit: Any
) -> tuple[int, int, int]:
    """The isovalues [first, stop) from low to high (Eq. 4), and the mean's bin.

    A masked sample has a mean that is not finite, and gets −1 three times.
    """
    first = stop = place = -1
    if mean - mean == 0:
        first, stop = count_below(isovalues, per_unit, low), count_below(isovalues, per_unit, high)
        while isovalues[stop + 1] == high:
            stop += 1
        place = count_below(edges, per_unit, mean)
    return first, stop, place


# Told of no NaN, this becomes vector minima and maxima. A masked sample's range is never used.
@arithmetic(fastmath={"nnan", "nsz"}, forceinline=True)
def _widened(low: Any, high: Any, one: Any, other: Any) -> tuple[Any, Any]:
    return min(min(one, other), low), max(max(one, other), high)


@arithmetic(fastmath=False, forceinline=True, _nrt=False)
def _between(member: tuple, column: int, beside: int, down: Any, across: Any) -> tuple[Any, Any]:
    """A member's value on a cell's left side, and in the cell, from its upper and lower row."""
    upper, lower = member
    left = blend(upper[column], lower[column], down)
    return left, blend(left, blend(upper[beside], lower[beside], down), across)


@arithmetic(fastmath=False, forceinline=True, _nrt=False)
def _take_in(pair: tuple, column: int, beside: int, shares: tuple, sums: tuple) -> None:
    """Two members at a time, as it is the stores that take the time."""
    (down, across, second_weight), (first, means, low, high) = shares, sums
    left, value = _between(pair[0], column, beside, down, across)
    second_left, second = _between(pair[1], column, beside, down, across)
    # Summing differences from the first member keeps the digits that single precision has.
    total = means[column] + (left - first[column]) + second_weight * (second_left - first[column])
    least, most = _widened(low[column], high[column], value, second)
    # Without a store between, LLVM writes the minimum by a masked store, which is slow on AMD.
    means[column], low[column], high[column] = total, least, most


@kernel(_nrt=False)  # counting references to arrays took longer than the arithmetic
def classify_rows(
    values: Any,
    offsets: Any,
    ladders: Any,
    per_unit: Any,
    start: int,
    stop: int,
    scratch: Any,
    classes: Any,
) -> None:
    """Fill ``classes[3, sample row, sample column]`` for some rows of cells.

    Members are the outer loop and columns the inner one, so the inner loop vectorises.
    ``scratch`` has 4 rows, each one longer than the field's.
    """
    members, height, width = values.shape
    side = len(offsets)
    sums = first, means, low, high = scratch[0], scratch[1], scratch[2], scratch[3]
    isovalues, edges = ladders
    for row in range(start * side, stop * side):
        top, down = row // side, offsets[row % side]
        bottom = min(top + 1, height - 1)
        for k, across in enumerate(offsets):
            for column in range(width):
                first[column] = blend(values[0, top, column], values[0, bottom, column], down)
                means[column], low[column], high[column] = 0, np.inf, -np.inf
            for one in range(0, members, 2):
                other = min(one + 1, members - 1)
                pair = (
                    (values[one, top], values[one, bottom]),
                    (values[other, top], values[other, bottom]),
                )
                shares = down, across, np.float32(other - one)
                for column in range(width - 1):
                    _take_in(pair, column, column + 1, shares, sums)
                _take_in(pair, width - 1, 0, shares, sums)
            for column in range(width):
                means[column] = first[column] + means[column] / np.float32(members)
            means[width] = means[0]
            for column in range(classes.shape[2] // side):
                mean, at = blend(means[column], means[column + 1], across), column * side + k
                found = classify(low[column], high[column], mean, isovalues, edges, per_unit)
                classes[0, row, at], classes[1, row, at], classes[2, row, at] = found


@kernel
def tally(classes: Any, weights: Any, blocks: Any, covered: Any, means: Any) -> None:
    """Add each sample's weight to its block's histograms, unless its block is negative.

    ``covered`` gains the weight at the first isovalue and loses it after the last, so its
    cumulative sum is the numerator of Eq. 3, whatever the number of isovalues.
    """
    for index in range(len(weights)):
        block = blocks[index] if len(blocks) else 0
        if block >= 0 and classes[0, index] >= 0:
            covered[block, classes[0, index]] += weights[index]
            covered[block, classes[1, index]] -= weights[index]
            means[block, classes[2, index]] += weights[index]
