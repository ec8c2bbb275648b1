"""Quantiles of the densities, for where the spread is wider than a grid edge.

There the expected crossing tends to the middle of every edge and its variance to 1/12, however far
the surface may stray. The isosurfaces of the median and of the quartiles have no such limit.
"""

import numpy as np

from ._densities import Densities, Floats, Indices
from ._density_field import DensityField
from ._quadrature import probability_above

_HALVINGS = 18


def quantile(field: DensityField, points: Indices, share: float) -> Floats:
    """The least value with this share of each point's density at or below it."""

    def work(part: Indices) -> Floats:
        centres, weights, widths = field.at(part).arrays
        low, high = centres.min(axis=1) - widths, centres.max(axis=1) + widths
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            moved = Densities(centres - middle[:, None], weights, widths, field.kernel)
            higher = probability_above(moved, 0.0) > 1 - share + 1e-9
            low, high = np.where(higher, middle, low), np.where(higher, high, middle)
        return high

    distinct, inverse = np.unique(points, return_inverse=True)
    return field.in_chunks(work, distinct)[inverse].reshape(points.shape)


def linear_crossing(values: Floats, isovalue: float) -> Floats:
    """Eq. 1 for rows of two values, kept on the edge."""
    start, end = values.T
    along = np.divide(isovalue - start, end - start, np.full(len(start), 0.5), where=end != start)
    return along.clip(0, 1)


def quartile_crossings(field: DensityField, isovalue: float) -> list[Floats]:
    """The vertices, in grid indices, of the isosurfaces of the lower and the upper quartile."""
    above, found = field.probability_grid(isovalue), []
    columns = range(field.shape[-1] + field.wraps)
    points = np.arange(above.size).reshape(above.shape).take(columns, axis=-1, mode="wrap")
    above = above.ravel()[points]
    for share in (0.25, 0.75):
        sides, vertices = np.sign(above - (1 - share + 1e-9)), []
        for axis, step in enumerate(np.eye(above.ndim, dtype=int)):
            first = np.argwhere(np.abs(np.diff(sides, axis=axis)) == 2)
            both = np.stack([first, first + step]).T  # axis, edge, end
            along = linear_crossing(quantile(field, points[tuple(both)], share), isovalue)
            ends = np.stack([a[i] for a, i in zip(field.source.axes, both, strict=True)], axis=-1)
            vertices.append(ends[:, 0] + along[:, None] * (ends[:, 1] - ends[:, 0]))
        found.append(np.concatenate(vertices))
    return found
