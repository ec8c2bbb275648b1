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
@kernel(_nrt=False, fastmath={"nnan", "nsz"})
def _widen(left: Any, right: Any, across: Any, low: Any, high: Any, spare: Any) -> None:
    for column in range(len(low)):
        value = blend(left[column], right[column], across)
        least, most = low[column], high[column]
        # Without a store here, LLVM writes the minimum by a masked store, which is slow on AMD.
        spare[column] = value
        low[column], high[column] = min(value, least), max(value, most)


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

    Members are the outer loop and columns the inner one, so the inner loops vectorise.
    ``scratch`` has 4 + 2 × offsets rows, each one longer than the field's.
    """
    members, height, width = values.shape
    side = len(offsets)
    cells = classes.shape[2] // side
    first, line, means = scratch[0], scratch[1], scratch[2]
    low, high, next_along = scratch[3 : 3 + side], scratch[3 + side : -1], scratch[1, 1:]
    isovalues, edges = ladders
    for row in range(start * side, stop * side):
        top, down = row // side, offsets[row % side]
        bottom = min(top + 1, height - 1)
        # Summing differences from the first member keeps the digits that single precision has.
        for column in range(width):
            first[column] = blend(values[0, top, column], values[0, bottom, column], down)
            means[column] = 0
            for k in range(side):
                low[k, column], high[k, column] = np.inf, -np.inf
        for member in range(members):
            upper, lower = values[member, top], values[member, bottom]
            for column in range(width):
                value = blend(upper[column], lower[column], down)
                line[column] = value
                means[column] += value - first[column]
            line[width] = line[0]
            for k in range(side):
                _widen(line, next_along, offsets[k], low[k, :cells], high[k, :cells], scratch[-1])
        for column in range(width):
            means[column] = first[column] + means[column] / np.float32(members)
        means[width] = means[0]
        for column in range(cells):
            for k in range(side):
                mean, at = blend(means[column], means[column + 1], offsets[k]), column * side + k
                found = classify(low[k, column], high[k, column], mean, isovalues, edges, per_unit)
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
