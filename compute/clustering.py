"""Trends among the rows of a matrix: principal components, average linkage, the L-method.

A row is a streamline's vertices or a contour's distance field (Ferstl et al. 2016).
"""

from __future__ import annotations

from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist

from .backend import one_blas_thread

MOST_CLUSTERS = 10
_FEWEST_FITTED_MERGES = 20
_MOST_ROWS_ON_ONE_THREAD = 256


@dataclass(frozen=True)
class PrincipalComponents:
    """Rows as ``mean + scores @ axes``, the axis of largest variance first."""

    mean: NDArray[np.float64]
    """(column,)"""
    axes: NDArray[np.float64]
    """(component, column), orthonormal under the column weights."""
    scores: NDArray[np.float64]
    """(row, component). Distances between scores are the weighted distances between rows."""
    explained: NDArray[np.float64]
    """(component,): each component's share of the whole variance."""

    def rank(self, share: float) -> int:
        """The fewest components that explain `share` of the variance."""
        return _rank(self.explained, share)

    def reconstruct(self, scores: ArrayLike) -> NDArray[np.float64]:
        """The rows that `scores` stand for. Scores of the leading components are enough."""
        scores = np.asarray(scores)
        return self.mean + scores @ self.axes[: scores.shape[-1]]


def principal_components(
    rows: ArrayLike, weights: ArrayLike | None = None, *, share: float = 1.0
) -> PrincipalComponents:
    """The principal components that explain `share` of the variance of `rows` (row, column).

    `weights` (one a column, such as cell areas) multiply the squared differences. Equal rows have
    no component at all.

    >>> principal_components([[0, 0], [3, 4], [6, 8]]).scores.round(6).ravel() + 0
    array([ 5.,  0., -5.])
    """
    rows = np.asarray(rows)
    # On a small matrix, BLAS's threads take longer to wake than the work does.
    with one_blas_thread if len(rows) <= _MOST_ROWS_ON_ONE_THREAD else nullcontext():
        return _decompose(rows, weights, share)


def _decompose(rows: NDArray, weights: ArrayLike | None, share: float) -> PrincipalComponents:
    # Taking one row off first leaves exact zeros where all agree, not the rounding of their mean.
    centred = np.subtract(rows, rows[0], dtype=np.float64)
    offset = centred.mean(axis=0)
    if not np.isfinite(offset).all():
        raise ValueError("Principal components need values without gaps, but some are missing.")
    centred -= offset
    scaled = centred if weights is None else centred * np.sqrt(np.ravel(weights))

    wide = rows.shape[0] <= rows.shape[1]
    squares, vectors = np.linalg.eigh(scaled @ scaled.T if wide else scaled.T @ scaled)
    squares, vectors = squares[::-1], vectors[:, ::-1]
    squares = squares[squares > 1e-12 * squares[0]]
    explained = squares / squares.sum()
    rank = _rank(explained, share)
    squares, vectors = squares[:rank], vectors[:, :rank]

    scores = vectors * np.sqrt(squares) if wide else scaled @ vectors
    # An eigenvector's sign is arbitrary: fix it, so that a plot of the scores does not flip.
    scores *= np.where(scores[0] < 0, -1.0, 1.0)
    axes = (scores / squares).T @ centred
    return PrincipalComponents(rows[0] + offset, axes, scores, explained[:rank])


def _rank(explained: NDArray[np.float64], share: float) -> int:
    return min(int(np.searchsorted(np.cumsum(explained), share)) + 1, len(explained))


def average_linkage(points: ArrayLike) -> NDArray[np.float64]:
    """SciPy's linkage matrix of `points` (row, coordinate). One point gives an empty matrix."""
    points = np.asarray(points, dtype=np.float64)
    if len(points) < 2:
        return np.empty((0, 4))
    if points.shape[1] == 0:
        points = np.zeros((len(points), 1))
    # SciPy is handed distances, as it takes a square table of points for a mistake.
    return hierarchy.linkage(pdist(points), method="average")


def distinct_count(linkage: NDArray[np.float64]) -> int:
    """How many clusters there can be before equal rows would have to part."""
    heights = linkage[:, 2]
    return 1 + int(np.count_nonzero(heights > 1e-7 * heights.max(initial=0.0)))


def l_method(linkage: NDArray[np.float64], most: int = MOST_CLUSTERS) -> int:
    """The number of clusters at the knee of the merge heights (Salvador and Chan 2004).

    Two straight lines are fitted to height against number of clusters. The left one takes at least
    two merges, so the published method cannot answer 2; nor can it tell on which line the corner
    of the L belongs. Here the answer is the knee or the number before it, whichever is followed by
    the steeper fall in height. Rows that are all equal give 1.
    """
    distinct = distinct_count(linkage)
    if distinct <= 2 or most <= 2:
        return min(distinct, most)
    heights = linkage[::-1, 2]  # heights[k - 2] joins k clusters into k - 1
    if len(heights) < 4:
        candidates = np.arange(2, len(heights) + 1)
    else:
        knee = _knee(heights, most)
        while (nearer := _knee(heights[: max(2 * knee, _FEWEST_FITTED_MERGES)], most)) < knee:
            knee = nearer
        candidates = np.array([knee - 1, knee])
    candidates = candidates[candidates <= min(distinct, most)]
    if not len(candidates):
        return min(distinct, most)
    return int(candidates[np.argmin(heights[candidates - 1] / heights[candidates - 2])])


def _knee(heights: NDArray[np.float64], most: int) -> int:
    """The number of clusters that ends the left line, where the two lines fit best."""
    splits = range(2, min(most, len(heights) - 1))
    return 1 + min(splits, key=lambda split: _misfit(heights[:split]) + _misfit(heights[split:]))


def _misfit(heights: NDArray[np.float64]) -> float:
    """The root mean square error of a straight line, times the number of points."""
    x = np.arange(len(heights)) - (len(heights) - 1) / 2
    residual = heights - heights.mean() - x * (x @ heights) / (x @ x)
    return float(np.sqrt(len(heights) * (residual @ residual)))


def cluster_labels(linkage: NDArray[np.float64], clusters: int) -> NDArray[np.intp]:
    """Each row's cluster, from 0 to ``clusters - 1``.

    When a cluster splits, its larger part keeps the number and the smaller takes the next free one,
    so colours stay with their clusters as `clusters` changes.

    >>> tree = average_linkage([[0.0], [0.1], [1.0], [9.0]])
    >>> cluster_labels(tree, 2), cluster_labels(tree, 3)
    (array([0, 0, 0, 1]), array([0, 0, 2, 1]))
    """
    count = len(linkage) + 1
    if clusters != int(clusters) or not 1 <= clusters <= count:
        raise ValueError(f"{count} members make 1 to {count} clusters, not {clusters}.")
    sizes = [1.0] * count + linkage[:, 3].tolist()
    labels = [0] * (2 * count - 1)
    for splits, (larger, smaller) in enumerate(linkage[::-1, :2].astype(int).tolist(), start=1):
        if sizes[larger] < sizes[smaller]:
            larger, smaller = smaller, larger
        labels[larger] = labels[-splits]
        labels[smaller] = splits if splits < clusters else labels[-splits]
    return np.array(labels[:count], dtype=np.intp)


def geometric_median(points: ArrayLike) -> NDArray[np.float64]:
    """The point with the least sum of distances to `points` (row, coordinate).

    Weiszfeld's iteration, with the step of Vardi and Zhang (2000) where it lands on a point.

    >>> geometric_median([[0, 0], [1, 0], [2, 0], [3, 0], [100, 0]]).round(3)
    array([2., 0.])
    """
    points = np.asarray(points, dtype=np.float64)
    median = points.mean(axis=0)
    tolerance = 1e-7 * np.linalg.norm(points - median, axis=1).mean()
    for _ in range(500):
        offsets = points - median
        distances = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
        apart = distances > tolerance
        pulls = np.divide(1.0, distances, out=np.zeros(len(points)), where=apart)
        pull = pulls @ offsets
        strength, held = np.sqrt(pull @ pull), len(points) - np.count_nonzero(apart)
        if strength <= held:
            break
        step = (1 - held / strength) * pull / pulls.sum()
        median += step
        if np.sqrt(step @ step) <= tolerance:
            break
    return median
