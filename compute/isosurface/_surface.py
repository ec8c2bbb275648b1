"""The most probable isosurface, and how sure each of its vertices is."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from ..field import Field
from ._crossing import METHODS, Method, crossings
from ._densities import Floats, Indices, KernelName, as_isovalue, check_choice
from ._density_field import DensityField, Model, Statistics
from ._marching import march
from ._quantiles import linear_crossing, quantile
from ._topology import Classify, classify_points, midpoints_above

Position: TypeAlias = Literal["expected", "median"]


@dataclass(frozen=True, eq=False)
class UncertainIsosurface:
    """A surface, or a contour for a 2D field. It is empty where the isovalue is not crossed.

    Attributes:
        vertices: Grid indices, in the order of the array's axes. On a grid that wraps round the
            globe, the last index runs on past the last column.
        triangles: Their normals point from higher values to lower. Empty in 2D.
        segments: The pairs of vertices that make up a contour. Empty in 3D.
        variance: Of each vertex's position along its edge, in squared edge lengths.
        probability: That each vertex's edge is crossed at all.
        ends: The two points of each vertex's edge, as flat indices into the grid (of blocks, if
            the field was reduced). The rare vertex inside a cell names one of the cell's edges.
    """

    vertices: Floats
    triangles: Indices
    segments: Indices
    variance: Floats
    probability: Floats
    ends: Indices
    isovalue: float


def uncertain_isosurface(
    field: Field,
    isovalue: float,
    *,
    kernel: KernelName = "epanechnikov",
    classify: Classify = "vertex",
    statistics: Statistics = "members",
    parametric: bool = False,
    position: Position = "expected",
    method: Method = "fast",
    window: int = 5,
    patch: int = 3,
    block: int | tuple[int, ...] = 4,
    bins: int = 16,
) -> UncertainIsosurface:
    """Marching cubes on a kernel density estimate at each point (Athawale et al. 2016).

    Each vertex lies at the expected crossing of its edge. Missing values are left out, and so are
    cells with a corner that has none. A value equal to the isovalue is below it. Vertices
    are grid indices in the order of the array's axes, whatever the field's coordinates.

    Args:
        classify: A point is above the isovalue if its ``"mean"`` is; if that is more likely than
            not (``"vertex"``); or if that best fits the crossings of its edges (``"edge"``).
        statistics: A point's samples are the ``"members"``. For a single field they may be the
            values in a ``window`` round it, equally weighted (``"local"``) or weighted by the
            likeness of their ``patch`` (``"nonlocal"``). ``"blocks"`` reduces each ``block`` of
            points to a histogram of ``bins`` bins.
        parametric: Fit one uniform density to each point's mean and variance instead.
        position: ``"median"`` puts each vertex where the medians at its edge's ends (by the mean,
            their means) cross the isovalue. That is smooth where the spread spans several cells.
        method: ``"exact"`` takes the crossings from the closed form, at many times the cost.

    One wild member in five moves the mean's surface from 1.5 to 2.5, and this one hardly at all:

    >>> ramp = np.broadcast_to(np.arange(4.0), (2, 2, 4))
    >>> field = np.stack([ramp, ramp, ramp, ramp, ramp - 5])
    >>> surface = uncertain_isosurface(field, 1.5)
    >>> surface.vertices[:, 2].round(2), len(surface.triangles)
    (array([1.58, 1.58, 1.58, 1.58]), 2)
    >>> surface.probability
    array([0.8, 0.8, 0.8, 0.8])
    """
    model = Model(kernel, statistics, parametric, window, patch, block, bins)
    return extract(DensityField(field, model), isovalue, classify, position, method)


def extract(
    field: DensityField,
    isovalue: float,
    classify: Classify,
    position: Position = "expected",
    method: Method = "fast",
) -> UncertainIsosurface:
    isovalue = as_isovalue(isovalue)
    check_choice("classification", classify, get_args(Classify))
    check_choice("position", position, get_args(Position))
    check_choice("method", method, METHODS)
    axes = field.source.axes
    shape = tuple(map(len, axes))

    # Marching sees a grid that wraps as one with its first column repeated at the end.
    def in_field(points: Indices) -> Indices:
        rows, columns = np.divmod(points, shape[-1])
        return rows * field.shape[-1] + columns % field.shape[-1]

    above, known = (
        flags.reshape(field.shape).take(range(shape[-1]), axis=-1, mode="wrap")
        for flags in (classify_points(field, isovalue, classify), field.known)
    )
    skeleton = march(
        above, known, lambda corners: midpoints_above(field, isovalue, classify, in_field(corners))
    )
    ends = in_field(skeleton.ends)
    probability, along, variance = _crossings(field, ends, isovalue, method).T
    if position == "median":
        middles = field.mean(ends.ravel()) if classify == "mean" else quantile(field, ends, 0.5)
        along = linear_crossing(middles.reshape(-1, 2), isovalue)
    indices = np.unravel_index(skeleton.ends, shape)
    both = np.stack([axis[index] for axis, index in zip(axes, indices, strict=True)], axis=-1)
    vertices = both[:, 0] + along[:, None] * (both[:, 1] - both[:, 0])

    vertices, variance, probability = (
        np.concatenate([values, skeleton.inner @ values])
        for values in (vertices, variance, probability)
    )
    if skeleton.inner.shape[0]:
        ends = np.concatenate([ends, ends[skeleton.inner.argmax(axis=1)]])
    triangles = skeleton.pieces if len(shape) == 3 else np.empty((0, 3), np.intp)
    segments = skeleton.pieces if len(shape) == 2 else np.empty((0, 2), np.intp)
    return UncertainIsosurface(vertices, triangles, segments, variance, probability, ends, isovalue)


def _crossings(field: DensityField, ends: Indices, isovalue: float, method: Method) -> Floats:
    def work(part: Indices) -> Floats:
        points, rows = np.unique(part, return_inverse=True)
        return crossings(field.at(points), rows.reshape(part.shape), isovalue, method)

    found = field.in_chunks(work, ends)
    # Where neighbours force a crossing that no sample allows, any place on the edge is as good.
    found[found[:, 0] == 0] = 0, 1 / 2, 1 / 12
    return found
