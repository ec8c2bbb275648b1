"""Regions: how a box's curve changes when the box moves or grows, and which boxes to look at."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compute.grid import Box, Floats

from ._curve import SpreadingCurve, from_histogram
from ._samples import Samples

REACH = 5  # cells either way
_STEPS = np.arange(-REACH, REACH + 1)
_BLOCKS_A_BOX = 4  # recommended boxes are tried at steps of a quarter of their size
_LARGEST_BOX = (40.0, 24.0)  # degrees


@dataclass(frozen=True, eq=False)
class RegionStability:
    """A box's curve, and its neighbours'. Arrays are indexed [cells north, cells east] + `REACH`.

    ``shift`` and ``extend`` are the change of the curve's peak (Eq. 6), and NaN where the box has
    left the data. ``shifted`` holds the moved boxes' whole spreading curves.
    """

    curve: SpreadingCurve
    shifted: Floats
    shift: Floats
    extend: Floats


def shifted(box: Box, east: int, north: int, cell: tuple[float, float]) -> Box:
    across, up = east * cell[0], north * cell[1]
    return Box(box.west + across, box.west + box.width + across, box.south + up, box.north + up)


def extended(box: Box, east: int, north: int, cell: tuple[float, float]) -> Box:
    """The box, grown by so many cells on the sides that the signs name."""
    across, up = east * cell[0], north * cell[1]
    right = box.west + box.width + max(across, 0)
    return Box(box.west + min(across, 0), right, box.south + min(up, 0), box.north + max(up, 0))


def region_stability(samples: Samples, box: Box) -> RegionStability:
    """The curves of all 2 × 121 boxes, from one integral histogram (section 5.3).

    The boxes' edges cut the plane into at most 21 × 21 blocks, and the histogram has only those.
    """
    cell, on_globe = samples.grid.cell, samples.grid.on_globe
    lefts, bottoms = box.west + _STEPS * cell[0], box.south + _STEPS * cell[1]
    rights, tops = lefts + box.width, bottoms + (box.north - box.south)
    across, up = np.union1d(lefts, rights), np.union1d(bottoms, tops)
    integral = _integral_histogram(samples, across, up)

    def histograms(left: Floats, right: Floats, bottom: Floats, top: Floats) -> NDArray[np.int64]:
        if on_globe:  # no sample may count twice
            right = np.minimum(right, across[np.searchsorted(across, left + 360 + 1e-9) - 1])
        west, east = np.searchsorted(across, left), np.searchsorted(across, right)
        south, north = np.searchsorted(up, bottom)[:, None], np.searchsorted(up, top)[:, None]
        return (
            integral[north, east]
            - integral[north, west]
            - integral[south, east]
            + integral[south, west]
        )

    outward, inward = np.maximum(_STEPS, 0) + REACH, np.minimum(_STEPS, 0) + REACH
    moved = histograms(lefts, rights, bottoms, tops)
    grown = histograms(lefts[inward], rights[outward], bottoms[inward], tops[outward])
    curve = from_histogram(samples.isovalues, moved[REACH, REACH])
    peak = curve.spreading.max()
    curves = _spreading(moved)
    return RegionStability(
        curve, curves, curves.max(axis=-1) - peak, _spreading(grown).max(axis=-1) - peak
    )


def recommended_regions(samples: Samples, count: int = 3) -> tuple[Box, ...]:
    """Boxes that do not overlap, ranked by the peak of their curve times the area under it.

    That area is the mean gap between the lowest and the highest member. The peak alone would
    choose wherever the field is flat, as the members' gap there covers the whole box.
    A box is about a quarter of the grid each way, and at most 40° by 24°. Boxes with under a third
    of the largest one's area, at a pole or on masked ground, are passed over.
    """
    grid, extent = samples.grid, samples.grid.extent
    spans = np.array([extent.width, extent.north - extent.south])
    if not spans.all():
        return ()
    size = np.minimum(spans / 4, _LARGEST_BOX if grid.on_globe else np.inf)
    columns, rows = np.ceil(_BLOCKS_A_BOX * spans / size - 1e-9).astype(int)
    beyond = _BLOCKS_A_BOX - 1 if grid.wraps else 0
    across = extent.west + np.arange(columns + 1 + beyond) * spans[0] / columns
    up = np.linspace(extent.south, extent.north, rows + 1)
    integral, k = _integral_histogram(samples, across, up), _BLOCKS_A_BOX
    boxes = integral[k:, k:] - integral[k:, :-k] - integral[:-k, k:] + integral[:-k, :-k]
    areas = boxes[..., 1, :].sum(axis=-1)
    curves = _spreading(boxes)
    peaks = np.where(areas > areas.max() / 3, curves.max(axis=-1) * curves.sum(axis=-1), 0)
    found: list[Box] = []
    while len(found) < count and peaks.max() > 0:
        row, column = np.unravel_index(peaks.argmax(), peaks.shape)
        found.append(Box(*map(float, (across[column], across[column + k], up[row], up[row + k]))))
        apart = np.abs(np.arange(peaks.shape[1]) - column)
        apart = np.minimum(apart, columns - apart) if grid.wraps else apart
        peaks[max(0, row - k + 1) : row + k, apart < k] = 0
    return tuple(found)


def _integral_histogram(samples: Samples, across: Floats, up: Floats) -> NDArray[np.int64]:
    """At [j, i], the histograms of the samples south of ``up[j]`` and west of ``across[i]``."""
    x, y = samples.places
    copies = [x]
    if samples.grid.on_globe:
        x = across[0] + (x - across[0]) % 360
        copies = [x, x + 360] if across[-1] - across[0] > 360 else [x]
    row = np.searchsorted(up, y, "right")
    total: Any = 0
    for copy in copies:
        column = np.searchsorted(across, copy, "right")
        inside = ((row > 0) & (row < len(up))) & ((column > 0) & (column < len(across)))
        blocks = np.where(
            inside, (row * len(across)).astype(np.int32) + column.astype(np.int32), np.int32(-1)
        )
        total = total + samples.histograms(blocks, len(up) * len(across))
    return total.reshape(len(up), len(across), 2, -1).cumsum(axis=0).cumsum(axis=1)


def _spreading(histograms: NDArray[np.int64]) -> Floats:
    with np.errstate(invalid="ignore"):
        return histograms[..., 0, :-2] / histograms[..., 1, :].sum(axis=-1, keepdims=True)
