"""The major trends among lines, each a Gaussian in the space of the principal components."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..clustering import (
    PrincipalComponents,
    average_linkage,
    cluster_labels,
    distinct_count,
    geometric_median,
    l_method,
    principal_components,
)
from ..grid import Floats
from .lobes import Trend, confidence_lobe
from .raster import Region
from .space import Space, read_lines

CLUSTERING_SHARE = 0.99  # τ₁
DRAWING_SHARE = 0.999  # τ₂
MOST_LINES = 20_000  # their distances take 3 GB


@dataclass(frozen=True, eq=False)
class LineVariability:
    """The clusters of a set of lines. Arrays marked *used* have a row for each line that exists."""

    labels: NDArray[np.intp]
    """Each line's cluster, or −1 if it is missing or left out."""
    medians: Floats
    """(cluster, vertex, coordinate): the geometric medians. NaN for a group with no line."""
    trends: tuple[Trend, ...]
    """Each cluster's Gaussian."""
    alpha: float
    suggested: int
    """The number of clusters by the L-method."""
    present: NDArray[np.bool_]
    """Which lines exist."""
    lines: Floats
    """*used*: the lines, their gaps filled."""
    components: PrincipalComponents
    """*used*"""
    linkage: Floats
    """*used*"""
    space: Space

    @property
    def sizes(self) -> NDArray[np.intp]:
        """How many lines each cluster has."""
        return np.bincount(self.labels[self.labels >= 0], minlength=len(self.trends))

    @cached_property
    def lobes(self) -> tuple[Region | None, ...]:
        """Each cluster's confidence lobe at `alpha`: None where its lines have no spread."""
        return tuple(confidence_lobe(trend, self.alpha) for trend in self.trends)

    def cut(self, clusters: int | None) -> LineVariability:
        """The same lines in another number of clusters. Equal lines are never parted."""
        labels = np.full(len(self.present), -1, np.intp)
        count = self.suggested if clusters is None else clusters
        if distinct_count(self.linkage) < count <= len(self.lines):
            count = distinct_count(self.linkage)
        labels[self.present] = cluster_labels(self.linkage, count)
        return self.grouped(labels)

    def grouped(self, labels: ArrayLike) -> LineVariability:
        """The same lines in groups found elsewhere, numbered from 0; −1 leaves a line out."""
        labels = np.asarray(labels)
        if labels.shape != self.present.shape or labels.dtype.kind not in "iu" or labels.max() < 0:
            raise ValueError(
                f"Groups need a whole number for each of the {len(self.present)} lines."
            )
        groups = [
            np.flatnonzero(labels[self.present] == label) for label in range(labels.max() + 1)
        ]
        medians, trends = zip(*map(self._fitted, groups), strict=True)
        return replace(
            self,
            labels=np.where(self.present, labels, -1),
            medians=np.stack(medians),
            trends=trends,
        )

    def _fitted(self, rows: NDArray[np.intp]) -> tuple[Floats, Trend]:
        if len(rows) < 2:
            line = self.lines[rows[0]] if len(rows) else np.full_like(self.lines[0], np.nan)
            centre = self.space.embed(line)
            return line, Trend(self.space, centre, np.zeros((*centre.shape, 0)))
        components, vertices = self.components, self.lines.shape[1]
        scores = components.scores[rows]
        mean = scores.mean(axis=0)
        # A small cluster's covariance is singular: keep the directions that its members span.
        _, singular, directions = np.linalg.svd(scores - mean, full_matrices=False)
        spanned = singular > 1e-7 * np.abs(components.scores).max(initial=0.0)
        factor = directions[spanned].T * singular[spanned] / np.sqrt(len(rows) - 1)
        centre = components.reconstruct(mean).reshape(vertices, -1)
        spread = (components.axes.T @ factor).reshape(*centre.shape, factor.shape[1])
        median = components.reconstruct(geometric_median(scores)).reshape(centre.shape)
        return self.space.places(median), Trend(self.space, centre, spread)


def line_variability(
    lines: ArrayLike,
    clusters: int | None = None,
    alpha: float = 1.5,
    *,
    on_globe: bool | None = None,
    vertical_scale: float = 1.0,
) -> LineVariability:
    """Cluster `lines` (line, vertex, coordinate) into trends, each with a median and a lobe.

    The lines are clustered by average linkage on their principal components, into `clusters`
    trends or as many as the L-method finds. A trend's lobe holds every line within `alpha`
    standard deviations of its Gaussian (Ferstl et al. 2016).

    Pass ``on_globe=True`` for longitudes and latitudes, so that distances are true; otherwise that
    is assumed only of lines that jump at the date line. One unit of a third coordinate counts as
    `vertical_scale` horizontal units, which on the globe are kilometres. NaN marks a missing
    vertex: a line that ends early repeats its last.

    >>> slopes = [1.0, 1.1, 0.9, -1.0, -1.2]
    >>> result = line_variability([[(0, 0), (1, slope)] for slope in slopes])
    >>> result.labels, result.medians[:, -1].round(2)
    (array([0, 0, 0, 1, 1]), array([[ 1. ,  1. ],
           [ 1. , -1.1]]))
    """
    if not (np.isfinite(alpha) and alpha > 0):
        raise ValueError(f"The confidence alpha must be above 0, not {alpha}.")
    filled, present, space = read_lines(lines, on_globe, vertical_scale)
    if len(filled) > MOST_LINES:
        raise ValueError(f"At most {MOST_LINES:,} lines can be clustered, not {len(filled):,}.")
    rows = space.embed(filled).reshape(len(filled), -1)
    components = principal_components(rows, share=DRAWING_SHARE)
    linkage = average_linkage(components.scores[:, : components.rank(CLUSTERING_SHARE)])
    uncut = LineVariability(
        labels=np.empty(0, np.intp),
        medians=np.empty(0),
        trends=(),
        alpha=alpha,
        suggested=l_method(linkage),
        present=present,
        lines=filled,
        components=components,
        linkage=linkage,
        space=space,
    )
    return uncut.cut(clusters)
