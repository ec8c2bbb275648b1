"""Each member's isosurface, or its contour in the plane, as a mesh in grid indices."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._surfaces import Mesh


def level_sets(values: NDArray[Any], isovalue: float) -> list[Mesh]:
    """A mesh for each of ``values[member, (level,) y, x]``, open where values are missing."""
    if min(values.shape[1:]) < 2:
        raise ValueError("A surface needs at least two grid points along each axis.")
    extract = _isosurface if values.ndim == 4 else _contour
    return [extract(member, isovalue) for member in values]


def no_mesh(ndim: int) -> Mesh:
    return np.empty((0, ndim)), np.empty((0, ndim), np.int32)


def _isosurface(values: NDArray[Any], isovalue: float) -> Mesh:
    from skimage.measure import marching_cubes

    # Marching cubes works in float32, which keeps most of a difference from the isovalue.
    excess = (values - isovalue).astype(np.float32)
    known = np.isfinite(excess)
    if not ((excess[known] > 0).any() and (excess[known] <= 0).any()):
        return no_mesh(3)
    excess[~known] = 0
    excess /= abs(excess).max()
    vertices, triangles, _, _ = marching_cubes(excess, 0.0)
    if not known.all():
        cells = np.minimum(vertices[triangles].mean(axis=1).astype(int), np.array(known.shape) - 2)
        triangles = triangles[all_corners(known)[tuple(cells.T)]]
    return vertices, triangles


def _contour(values: NDArray[Any], isovalue: float) -> Mesh:
    from contourpy import LineType, contour_generator

    generator = contour_generator(z=values, line_type=LineType.ChunkCombinedOffset)
    chunks: Any = generator.lines(isovalue)
    (points,), (offsets,) = chunks
    if points is None or offsets is None:
        return no_mesh(2)
    starts = np.delete(np.arange(len(points)), offsets[1:] - 1)
    return points[:, ::-1], np.c_[starts, starts + 1]


def all_corners(holds: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The cells at all of whose corners something holds."""
    for axis in range(holds.ndim):
        before = (slice(None),) * axis
        holds = holds[(*before, slice(1, None))] & holds[(*before, slice(-1))]
    return holds


def telling_isovalue(values: NDArray[Any], scale: float = 1, offset: float = 0) -> float:
    """A round value at which nearly all members have a surface, and their surfaces lie far apart.

    In a volume whose values have a long tail, such as wind speed, it is sought in that tail: there
    the surfaces enclose cores, and hide little of each other. It is round as
    ``value * scale + offset``.
    """
    stride = math.ceil((values[0].size / 20_000) ** 0.5)
    sample = values[:: math.ceil(len(values) / 50), ..., ::stride, ::stride] * scale + offset
    known = sample[np.isfinite(sample)].astype(float)
    if known.size == 0 or known.min() == known.max():
        raise ValueError("The field has one value everywhere, so it has no surface.")
    skew = np.mean((known - known.mean()) ** 3) / known.std() ** 3 if values.ndim == 4 else 0
    shares = (0.96, 0.985) if skew > 0.4 else (0.015, 0.04) if skew < -0.4 else (0.25, 0.75)
    step = round_step(np.ptp(known) / 30)
    candidates = np.unique(np.round(np.quantile(known, np.linspace(*shares, 12)) / step) * step)

    def interest(isovalue: float) -> float:
        """The geometric mean of the volume between the members' surfaces, and its thickness."""
        crossed = np.array([crossed_cells(member, isovalue).sum() for member in sample])
        disputed = (sample > isovalue).any(axis=0) & (sample <= isovalue).any(axis=0)
        return (1 + disputed.sum()) / np.sqrt(1 + crossed.mean()) * np.mean(crossed > 0) ** 8

    within = [value for value in candidates if known.min() < value < known.max()]
    best = max(within, key=interest, default=(known.min() + known.max()) / 2)
    return (float(f"{best:.12g}") - offset) / scale


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that reaches ``least``."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)


def crossed_cells(values: NDArray[Any], isovalue: float) -> NDArray[np.bool_]:
    """The cells of one member that have corners on both sides of the isovalue."""
    above = values > isovalue
    return all_corners(np.isfinite(values)) & ~all_corners(above) & ~all_corners(~above)
