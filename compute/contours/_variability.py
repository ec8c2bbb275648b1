"""The contour variability plot (Ferstl et al. 2016)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..backend import in_parallel, one_blas_thread
from ..clustering import (
    average_linkage,
    cluster_labels,
    distinct_count,
    geometric_median,
    l_method,
    principal_components,
)
from ..field import Field, as_members
from ..grid import BoxLike
from ._distance import bounded, signed_distances
from ._sample import crossed_isovalue

Singles = NDArray[np.float32]

_MOST_POINTS = 70_000
_MOST_DISTANCES = 20_000_000
_MOST_COMPARED = 6_000


@dataclass(frozen=True)
class ContourVariability:
    """Clusters of contours, each as signed distance fields (cluster, y, x) on the field's grid.

    The fields are NaN where the input is masked, and for a cluster with no contour.
    """

    labels: NDArray[np.intp]
    """(member,): −1 for a missing member."""
    medians: Singles
    """The geometric median of each cluster: its zero contour is the cluster's line."""
    means: Singles
    deviations: Singles
    without_contour: NDArray[np.intp]
    """The members that lie wholly above or below the isovalue."""

    def bands(self, alpha: float = 1.0) -> Singles:
        """α·σ − |μ| for each cluster, which is positive in its band."""
        return alpha * self.deviations - np.abs(self.means)


def contour_variability(
    field: Field,
    isovalue: float,
    clusters: int | None = None,
    *,
    box: BoxLike | None = None,
    labels: ArrayLike | None = None,
) -> ContourVariability:
    """Cluster the members' contours, and give each cluster a median and a band.

    Signed distance fields go through PCA and average linkage, within `box` if one is given. The
    L-method picks the number unless `clusters` names it; there are never more clusters than
    different contours. With `labels` (−1 to leave a member out) the clusters are taken as given.
    On more than 70,000 points the distances are interpolated from a sub-grid.

    >>> offsets = np.array([0.0, 0.1, 0.2, 4.0, 4.1])[:, None, None]
    >>> contour_variability(np.arange(9.0) + offsets + np.zeros((3, 1)), 6.5).labels
    array([0, 0, 0, 1, 1])
    """
    members = as_members(field, at_least=2)
    grid = members.grid
    if clusters is not None and (clusters != int(clusters) or not 1 <= clusters <= len(members)):
        raise ValueError(
            f"{len(members)} members make 1 to {len(members)} clusters, not {clusters}."
        )
    if labels is not None and np.shape(labels) != members.present.shape:
        raise ValueError(f"The field has {len(members.present)} members, and each needs one label.")

    points = min(_MOST_POINTS, _MOST_DISTANCES // len(members))
    step = math.ceil(math.sqrt(members.values[0].size / points))
    down, across = (np.unique(np.r_[0:size:step, size - 1]) for size in grid.shape)
    rows, columns = (index.ravel() for index in np.meshgrid(down, across, indexing="ij"))
    distances = signed_distances(members, crossed_isovalue(members, isovalue), rows, columns)
    contoured = ~np.isinf(distances).any(axis=1)
    distances = bounded(distances)
    weights = (grid.areas * grid.mask(box))[rows, columns]
    scores = _scores(distances, weights)
    if labels is None:
        tree = average_linkage(scores)
        found = cluster_labels(tree, min(int(clusters or l_method(tree)), distinct_count(tree)))
    else:
        found = np.asarray(labels, dtype=np.intp)[members.present]

    fields = np.full((3, found.max() + 1, len(rows)), np.nan, dtype=np.float32)
    with one_blas_thread:
        for cluster in np.unique(found[contoured & (found >= 0)]):
            own = contoured & (found == cluster)
            fields[:, cluster] = _describe(distances[own], scores[own])
    fields = fields.reshape(3, -1, len(down), len(across))
    if step > 1:
        fields = _on_every_point(fields, down, across)
    medians, means, deviations = fields
    without = members.indices[~contoured]
    return ContourVariability(members.restore(found, -1), medians, means, deviations, without)


def _scores(distances: Singles, weights: NDArray[np.float64]) -> NDArray[np.float64]:
    usable = np.flatnonzero((weights > 0) & np.isfinite(distances.sum(axis=0)))
    if not len(usable):
        raise ValueError("There is no point in the region at which every member has a value.")
    if len(usable) > _MOST_COMPARED:
        # Steps of the golden ratio spread evenly, and cannot fall into line with the grid's rows.
        turns = np.arange(_MOST_COMPARED) * (math.sqrt(5) - 1) / 2 % 1
        usable = usable[np.sort((turns * len(usable)).astype(np.intp))]
    return principal_components(distances[:, usable], weights[usable]).scores


def _describe(distances: Singles, scores: NDArray[np.float64]) -> tuple[Singles, Singles, Singles]:
    """The geometric median, the mean and the standard deviation of a cluster's fields."""
    # The median is the mean weighted by 1 / distance to it, so no axes of the PCA are needed.
    apart = np.linalg.norm(scores - geometric_median(scores), axis=1)
    pulls = 1 / np.maximum(apart, 1e-9 * apart.max() or 1.0)
    median = (pulls / pulls.sum()).astype(np.float32) @ distances
    return median, distances.mean(axis=0), distances.std(axis=0, ddof=int(len(distances) > 1))


def _on_every_point(fields: Singles, down: NDArray[np.intp], across: NDArray[np.intp]) -> Singles:
    known = fields.reshape(-1, len(down), len(across))
    whole = np.empty((len(known), down[-1] + 1, across[-1] + 1), np.float32)

    def work(start: int, stop: int) -> None:
        for index in range(start, stop):
            whole[index] = _stretched(_stretched(known[index], across, axis=1), down, axis=0)

    in_parallel(work, len(known))
    return whole.reshape(*fields.shape[:2], *whole.shape[1:])


def _stretched(fields: Singles, known: NDArray[np.intp], axis: int) -> Singles:
    """Fields known at some indices of an axis, interpolated linearly to all of them."""
    position = np.interp(np.arange(known[-1] + 1), known, np.arange(len(known)))
    before, after = (fields.take(f(position).astype(np.intp), axis) for f in (np.floor, np.ceil))
    share = (position % 1).astype(np.float32).reshape(-1, *[1] * (fields.ndim - 1 - axis))
    after -= before
    after *= share
    return np.add(before, after, out=after)
