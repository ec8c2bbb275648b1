"""Integrals over patches by Gauss's rules, with as many points as a patch's size asks for.

A triangle is swept in rows from its apex to its shortest side; a segment is one such row. Slivers
and large triangles so cost in proportion to their area.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numba import float32
from numpy.typing import ArrayLike, NDArray
from scipy.special import roots_jacobi

from ..backend import arithmetic, in_parallel, kernel, on_backend
from ._patches import Patches, in_3d
from ._stamp import stamp
from ._windows import FLAT, PHASES, WIDTH, Window

Point: TypeAlias = tuple[float, float, float]

MOST_NODES = 44  # enough for the longest patch
ALONG, ACROSS = 0, 1
# Spare nodes: for an error of 2e-4 at any point, and for sums over all space, where errors cancel.
POINTWISE, SUMMED = np.float32(2.15), np.float32(1.5)
BINS_AN_E_FOLD = 32  # of the squared distance


@functools.cache
def gauss_rules() -> NDArray[np.float32]:
    """``[ALONG or ACROSS, order, node]`` gives a place in [0, 1] and a weight.

    Across the rows, the weight includes a row's length. The order 0 is a segment's only row.
    """
    rules = np.zeros((2, MOST_NODES + 1, MOST_NODES, 2), np.float32)
    rules[ACROSS, 0, 0] = 1
    for direction in (ALONG, ACROSS):
        for order in range(1, MOST_NODES + 1):
            places, weights = roots_jacobi(order, 0, direction)
            rules[direction, order, :order] = np.c_[(places + 1) / 2, weights / weights.sum()]
    return rules


@arithmetic
def order_for(length: float, spare: Any) -> int:
    """How many nodes integrate a Gaussian over ``length`` bandwidths: one each, and some spare."""
    if length < float32(0.06):
        return 1
    return min(int(length + spare), MOST_NODES)


@arithmetic
def _length(a: Point, b: Point, unit: Point) -> float:
    x, y, z = (a[0] - b[0]) / unit[0], (a[1] - b[1]) / unit[1], (a[2] - b[2]) / unit[2]
    return math.sqrt(x * x + y * y + z * z)


@arithmetic
def sweep(corners: Any, patch: int, unit: Point) -> tuple[Point, Point, Point, float, float]:
    """The apex, the base's two ends, and the lengths of the base and of the longest side."""
    last = corners.shape[1] - 1
    a = (corners[patch, 0, 0], corners[patch, 0, 1], corners[patch, 0, 2])
    b = (corners[patch, 1, 0], corners[patch, 1, 1], corners[patch, 1, 2])
    c = (corners[patch, last, 0], corners[patch, last, 1], corners[patch, last, 2])
    ab, bc, ca = _length(a, b, unit), _length(b, c, unit), _length(c, a, unit)
    if last == 1 or ab <= min(bc, ca):
        return c, a, b, ab, max(bc, ca)
    if bc <= ca:
        return a, b, c, bc, max(ab, ca)
    return b, c, a, ca, max(ab, bc)


@arithmetic
def between(a: Point, b: Point, part: float) -> Point:
    return a[0] + part * (b[0] - a[0]), a[1] + part * (b[1] - a[1]), a[2] + part * (b[2] - a[2])


@arithmetic
def first_tap(place: float, taps: int) -> tuple[int, int]:
    """The lattice index of a window's first tap, and the window's phase."""
    scaled = place * float32(PHASES)
    steps = int(scaled) - (scaled < 0) - (taps - 2) * (PHASES // 2)  # floor, without a call
    return steps // PHASES, steps % PHASES


@kernel(fastmath=True)
def _deposit(
    corners: Any,
    mass: Any,
    layer: Any,
    sigma: Any,
    spare: Any,
    rules: Any,
    weights: Any,
    taps: Any,
    start: Any,
    out: Any,
) -> None:
    _, depth, height, padded = out.shape
    taps_i, taps_j, taps_k = int(taps[0]), int(taps[1]), int(taps[2])
    start_i, start_j, start_k = int(start[0]), int(start[1]), start[2] - WIDTH
    for patch in range(len(mass)):
        apex, a, b, base, longest = sweep(corners, patch, (sigma[0], sigma[1], sigma[2]))
        rows = order_for(longest, spare) if corners.shape[1] == 3 else 0
        for row in range(max(rows, 1)):
            down, row_mass = rules[ACROSS, rows, row, 0], rules[ACROSS, rows, row, 1] * mass[patch]
            left, right = between(apex, a, down), between(apex, b, down)
            nodes = order_for(down * base, spare)
            for node in range(nodes):
                x, y, z = between(left, right, rules[ALONG, nodes, node, 0])
                share = rules[ALONG, nodes, node, 1] * row_mass
                (i, p), (j, q) = first_tap(x, taps_i), first_tap(y, taps_j)
                k, r = first_tap(z, taps_k)
                i, j, k = i - start_i, j - start_j, k - start_k
                if k < 0 or k > padded - WIDTH:
                    continue
                # Taps that fall before the first plane or row are skipped.
                di, dj = max(0, -i), max(0, -j)
                counts = (min(taps_i, depth - i) - di, min(taps_j, height - j) - dj)
                if min(counts) > 0:
                    at = ((layer[patch] * depth + i + di) * height + j + dj) * padded + k
                    windows = (p * WIDTH + di, (PHASES + q) * WIDTH + dj, (2 * PHASES + r) * WIDTH)
                    stamp(out, at, weights, windows, counts, share)


class Depositor:
    """Adds patches onto a lattice through a window an axis. ``sigma`` is in its cells."""

    def __init__(self, windows: Sequence[Window], sigma: ArrayLike, spare: np.float32) -> None:
        windows = [*[FLAT] * (3 - len(windows)), *windows]
        self._settings = (
            in_3d(sigma, 1).astype(np.float32),
            spare,
            gauss_rules(),
            np.stack([window.weights for window in windows]),
            np.array([window.taps for window in windows], np.int32),
        )

    def apart(
        self, patches: Patches, layer: NDArray[Any], start: ArrayLike, shape: Sequence[int]
    ) -> NDArray[np.float32]:
        """A block from the index ``start``, with a first axis for the layer of each patch."""
        out = _padded(shape)
        block = (patches.corners, patches.area, layer.astype(np.int32), *self._settings)
        arguments = (*block, np.asarray(start, np.int32), out)
        on_backend(cpu=lambda: _deposit(*arguments), cuda=lambda: _on_device(*arguments))
        return out[..., WIDTH:-WIDTH]

    def together(self, patches: Patches, shape: Sequence[int]) -> NDArray[np.float32]:
        """The whole lattice, in 3D."""
        out = _padded((1, *in_3d(shape, 1)))

        def add(launch: Any, part: Patches, first: int, last: int) -> None:
            layer, start = np.zeros(len(part), np.int32), np.array([first, 0, 0], np.int32)
            launch(part.corners, part.area, layer, *self._settings, start, out[:, first:last])

        def slabs() -> None:
            low, high = patches.span(0)

            def slab(first: int, last: int) -> None:
                add(_deposit, patches.neighbourly(touching(low, high, first, last)), first, last)

            in_parallel(slab, out.shape[1], grain=2 * WIDTH, parts_a_thread=2)

        on_backend(cpu=slabs, cuda=lambda: add(_on_device, patches, 0, out.shape[1]))
        return out[0, ..., WIDTH:-WIDTH]


def touching(low: NDArray[Any], high: NDArray[Any], first: int, last: int) -> NDArray[np.bool_]:
    """Which patches, with that span on an axis, add to the indices ``first:last``."""
    return (high >= int(first) - WIDTH / 2) & (low <= int(last) - 1 + WIDTH / 2)


def _padded(shape: Sequence[int]) -> NDArray[np.float32]:
    """Rows have room at both ends, so that a window is added whole wherever it falls."""
    return np.zeros((*shape[:3], shape[3] + 2 * WIDTH), np.float32)


def _on_device(*arguments: Any) -> None:
    from . import _cuda

    _cuda.deposit(*arguments)


@kernel(fastmath=True)
def count_distances(
    points: Any, corners: Any, area: Any, rules: Any, nearest: float, histogram: Any
) -> None:
    """Add the patches' area by log(r² + nearest²) − log(nearest²), for r from each point.

    Detail finer than ``nearest``, or than a part of its distance, changes no kernel that matters.
    """
    unit, last = (float32(1), float32(1), float32(1)), len(histogram) - 1
    is_triangle = corners.shape[1] == 3
    for patch in range(len(area)):
        apex, a, b, base, longest = sweep(corners, patch, unit)
        centre = between(apex, between(a, b, float32(0.5)), float32(2 / 3 if is_triangle else 1))
        for n in range(len(points)):
            point = (points[n, 0], points[n, 1], points[n, 2])
            distance = _length(centre, point, unit)
            if max(distance, nearest) > 6 * longest:
                histogram[_bin(distance / nearest, last)] += area[patch]
                continue
            detail = max(2 * nearest, distance - longest)
            rows = order_for(longest / detail, POINTWISE) if is_triangle else 0
            for row in range(max(rows, 1)):
                down, row_area = rules[ACROSS, rows, row, 0], rules[ACROSS, rows, row, 1]
                left, right = between(apex, a, down), between(apex, b, down)
                nodes = order_for(down * base / detail, POINTWISE)
                for node in range(nodes):
                    along, share = rules[ALONG, nodes, node, 0], rules[ALONG, nodes, node, 1]
                    distance = _length(between(left, right, along), point, unit)
                    histogram[_bin(distance / nearest, last)] += share * row_area * area[patch]


@arithmetic
def _bin(distance: float, last: int) -> int:
    return min(int(BINS_AN_E_FOLD * math.log(float32(1 + distance * distance))), last)
