"""Height ridges: where a field is highest across the direction in which it curves down most."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from ._level_sets import no_mesh
from ._surfaces import Mesh

_SMOOTHING = 0.8  # cells: second derivatives of a raw field are mostly noise
_ALIGNED = 0.7  # cosine between the directions at an edge's ends; below it, the ridge has ended


def ridges(values: NDArray[Any], least: float) -> Mesh:
    """The ridges of one 2D or 3D field that are at least so high, as a mesh in grid indices.

    A ridge has no inside, so marching cubes cannot follow it. Each grid edge is tested alone, and
    a crossed one joins the cells around it (a surface net).
    """
    known = np.isfinite(values)
    if min(values.shape) < 3 or not (values[known] >= least).any():
        return no_mesh(values.ndim)
    weight = gaussian_filter(known.astype(float), _SMOOTHING)
    smooth = gaussian_filter(np.where(known, values, 0.0), _SMOOTHING)
    smooth = np.divide(smooth, weight, out=np.full(values.shape, np.nan), where=known)
    direction, slope = _across(smooth, known & (np.nan_to_num(values) >= least))
    crossings = [_crossings(direction, slope, axis) for axis in range(values.ndim)]
    return _net(crossings, values.shape)


def _across(values: NDArray[Any], high: NDArray[np.bool_]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The direction of the most negative curvature and the slope along it; NaN off the crests."""
    gradient = np.stack(np.gradient(values), axis=-1)
    hessian = np.stack(np.gradient(gradient, axis=range(values.ndim)), axis=-1)
    high = high & np.isfinite(hessian).all(axis=(-1, -2))
    curvatures, directions = np.linalg.eigh(hessian[high])
    # It must curve down more than it curves up elsewhere, and more than rounding can make it.
    crest = -curvatures[:, 0] > np.maximum(curvatures[:, -1], 1e-9 * np.nanmax(abs(values)))
    direction = np.full(gradient.shape, np.nan)
    direction[high] = np.where(crest[:, None], directions[..., 0], np.nan)
    return direction, np.vecdot(direction, gradient)


def _crossings(
    direction: NDArray[Any], slope: NDArray[Any], axis: int
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """The edges along an axis on which the slope changes sign, and where on them it does."""
    near, far = ((*[slice(None)] * axis, part) for part in (slice(-1), slice(1, None)))
    cosine = np.vecdot(direction[near], direction[far])
    # An eigenvector's sign is arbitrary. Both are turned to point along the edge, so that a ridge
    # through a grid point is found on one side of it only.
    towards = np.copysign(1, direction[near][..., axis])
    start, end = slope[near] * towards, slope[far] * towards * np.sign(cosine)
    crossed = (abs(cosine) > _ALIGNED) & ((start > 0) != (end > 0))
    edges = np.argwhere(crossed)
    places = edges.astype(float)
    places[:, axis] += start[crossed] / (start[crossed] - end[crossed])
    return edges, places


def _net(crossings: list[tuple[NDArray[Any], NDArray[Any]]], shape: tuple[int, ...]) -> Mesh:
    ndim = len(shape)
    around = []
    for axis, (edges, _) in enumerate(crossings):
        # Cells are counted from one outside the grid, so that a ridge reaches the boundary.
        steps = np.insert(list(itertools.product((0, 1), repeat=ndim - 1)), axis, 1, axis=1)
        cells = np.moveaxis(edges[:, None] + steps, -1, 0)
        around.append(np.ravel_multi_index(tuple(cells), np.add(shape, 1)))
    _, faces = np.unique(np.concatenate(around), return_inverse=True)
    if not len(faces):
        return no_mesh(ndim)
    places = np.repeat(np.concatenate([places for _, places in crossings]), faces.shape[1], axis=0)
    sums = [np.bincount(faces.ravel(), coordinate) for coordinate in places.T]
    vertices = np.transpose(sums / np.bincount(faces.ravel()))
    return vertices, faces if ndim == 2 else np.vstack([faces[:, [0, 1, 3]], faces[:, [0, 3, 2]]])
