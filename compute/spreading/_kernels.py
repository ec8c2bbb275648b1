"""The arithmetic of a sample, and its CPU launchers."""

from typing import Any

import numpy as np

from compute.backend import arithmetic, kernel


@arithmetic
def blend(start: Any, end: Any, share: Any) -> Any:
    """Linear interpolation, in the form that is exact where both ends are equal."""
    return start + (end - start) * share


@arithmetic
def count_below(ladder: Any, per_unit: Any, value: Any) -> int:
    """How many rungs of a sorted ladder are below a finite value.

    ``per_unit`` rungs to a unit is a first guess, which is right at once for even steps.
    """
    guess = (value - ladder[0]) * per_unit
    count = min(int(guess) + 1, len(ladder)) if 0 < guess < np.float32(1e9) else 0
    while count > 0 and ladder[count - 1] >= value:
        count -= 1
    while count < len(ladder) and ladder[count] < value:
        count += 1
    return count


@arithmetic
def classify(
    low: Any, high: Any, mean: Any, isovalues: Any, edges: Any, per_unit: Any
) -> tuple[int, int, int]:
    """The isovalues [first, stop) from low to high (Eq. 4), and the mean's bin.

    A masked sample has a mean that is not finite, and gets −1 three times.
    """
    if mean - mean != 0:
        return -1, -1, -1
    stop = count_below(isovalues, per_unit, high)
    while stop < len(isovalues) and isovalues[stop] == high:
        stop += 1
    return count_below(isovalues, per_unit, low), stop, count_below(edges, per_unit, mean)


@kernel
def classify_rows(
    values: Any,
    offsets: Any,
    isovalues: Any,
    edges: Any,
    per_unit: Any,
    start: int,
    stop: int,
    classes: Any,
) -> None:
    """Fill ``classes[3, sample row, sample column]`` for some rows of cells.

    Members are the outer loop and columns the inner one, so the inner loops vectorise.
    """
    members, height, width = values.shape
    side = len(offsets)
    cells = classes.shape[2] // side
    line, means = np.empty(width + 1, values.dtype), np.empty(width + 1, values.dtype)
    low, high = np.empty((side, cells), values.dtype), np.empty((side, cells), values.dtype)
    for row in range(start * side, stop * side):
        top, down = row // side, offsets[row % side]
        bottom = min(top + 1, height - 1)
        # Summing differences from the first member keeps the digits that single precision has.
        first = blend(values[0, top], values[0, bottom], down)
        means[:], low[:], high[:] = 0, np.inf, -np.inf
        for member in range(members):
            upper, lower = values[member, top], values[member, bottom]
            for column in range(width):
                line[column] = blend(upper[column], lower[column], down)
                means[column] += line[column] - first[column]
            line[width] = line[0]
            for k in range(side):
                across, lowest, highest = offsets[k], low[k], high[k]
                for column in range(cells):
                    value = blend(line[column], line[column + 1], across)
                    lowest[column] = value if value < lowest[column] else lowest[column]
                    highest[column] = value if value > highest[column] else highest[column]
        means[:width] = first + means[:width] / np.float32(members)
        means[width] = means[0]
        for column in range(cells):
            for k in range(side):
                mean = blend(means[column], means[column + 1], offsets[k])
                found = classify(low[k, column], high[k, column], mean, isovalues, edges, per_unit)
                for part in range(3):
                    classes[part, row, column * side + k] = found[part]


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
