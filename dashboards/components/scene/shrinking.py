"""Brings volumes and meshes down to what a screen can show and a browser can take."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

MOST_VOXELS = 2_500_000
LONGEST_SIDE = 256
"""The largest 3D texture that WebGL 2 guarantees."""


def resampled(
    values: NDArray, positions: Sequence[NDArray], visible: NDArray, floor: float
) -> tuple[NDArray, list[tuple[float, float]]]:
    """The part round the visible points, on even steps, and its extent along each axis.

    NaN and values below `floor` become `floor`.
    """
    plane = np.asarray(visible.any(axis=0))
    parts = [_span(seen) for seen in (visible.any(axis=(1, 2)), plane.any(1), plane.any(0))]
    values = np.fmax(values[tuple(parts)], floor)
    positions = [along[part] for along, part in zip(positions, parts, strict=True)]
    counts = np.array([_even_count(along) for along in positions])
    while counts.prod() > MOST_VOXELS:
        counts = np.minimum(counts, int(counts.max() * 0.95))
    for axis, (along, count) in enumerate(zip(positions, counts, strict=True)):
        values = _interpolated(values, axis, along, count)
    return values, [(float(along.min()), float(along.max())) for along in positions]


def _span(seen: ArrayLike) -> slice:
    first, last = np.flatnonzero(seen)[[0, -1]]
    return slice(max(first - 1, 0), last + 2)


def _even_count(along: NDArray) -> int:
    steps = np.diff(along)
    if not ((steps > 0).all() or (steps < 0).all()):
        raise ValueError("The coordinates of a volume must rise or fall steadily.")
    finest = round(np.ptp(along) / np.abs(steps).min()) + 1
    return min(finest, 4 * len(along), LONGEST_SIDE)


def _interpolated(values: NDArray, axis: int, along: NDArray, count: int) -> NDArray:
    order = np.argsort(along)
    places = np.interp(np.linspace(along.min(), along.max(), count), along[order], order)
    if count == len(along) and np.allclose(places, np.arange(count), atol=1e-3):
        return values
    before = np.minimum(places.astype(int), len(along) - 2)
    weight = (places - before).astype(np.float32).reshape(-1, *[1] * (values.ndim - axis - 1))
    return values.take(before, axis) * (1 - weight) + values.take(before + 1, axis) * weight


def thinned(points: NDArray, triangles: NDArray, factor: int) -> tuple[NDArray, NDArray]:
    """About one triangle in `factor`, by letting one vertex stand for all in its cell.

    Gives the indices of the vertices kept, and triangles that index those.
    """
    a, b, c = points[triangles[:: max(1, len(triangles) // 2000)].T]
    area = np.linalg.norm(np.cross(b - a, c - a), axis=1).mean() / 2
    # A surface meets 1.5 cells for each cell face of its area, and has two triangles a vertex.
    cell = max(np.sqrt(3 * area * factor), 1e-5)
    cells = np.nan_to_num((points - np.nanmin(points, axis=0)) / cell, nan=-1).astype(np.int64) + 1
    keys = np.ravel_multi_index(tuple(cells.T), tuple(cells.max(axis=0) + 1))
    _, kept, merged = np.unique(keys, return_index=True, return_inverse=True)
    triangles = merged[triangles]
    return kept, triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
