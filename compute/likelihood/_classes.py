"""From a brush to a classified field: Gaussian transfer functions (He et al. 2017, Eq. 5 to 7)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import chdtri

from ..backend import in_parallel, kernel
from ._density import BLOCK, TILE, Singles
from ._mixture import Doubles, Mixture, fit_mixture

UNCLASSIFIED = -1

_FITTED = 6000  # points that stand for the brush
_OPAQUE = 0.99  # of a class's mass, in the ellipsoid within which it is opaque
_FAINTEST = 0.45  # opacity of a point far from every class: a rare extreme must not be a hole


@dataclass(frozen=True, eq=False)
class Classification:
    """Each point's class (`UNCLASSIFIED` outside the brush), and its colour as RGBA bytes."""

    labels: NDArray[np.int8]
    rgba: NDArray[np.uint8]


def brushed(likelihoods: Singles, brush: ArrayLike) -> NDArray[np.bool_]:
    """The points whose ``likelihoods[range, ...]`` all lie within ``brush[range] = (low, high)``.

    >>> brushed(np.array([[0.1, 0.6, 0.9, np.nan], [0.9, 0.4, 0.1, np.nan]]), [(0.5, 1), (0.2, 1)])
    array([False,  True, False, False])
    """
    inside = np.ones(likelihoods.shape[1:], bool)
    for likelihood, (low, high) in zip(likelihoods, np.asarray(brush, float), strict=True):
        # A certain range may sum to a hair under 1.
        inside &= (likelihood >= np.float32(low - 1e-6)) & (likelihood <= np.float32(high + 1e-6))
    return inside


def sample_points(weights: NDArray[np.floating], count: int) -> NDArray[np.intp]:
    """Flat indices of up to ``count`` points, each as often as its weight deserves.

    One point is drawn from each of ``count`` strata of equal weight. Where there are few points,
    each stands several times.
    """
    points = np.flatnonzero(weights.ravel() > 0)
    if not len(points):
        return points
    count = min(count, 8 * len(points))
    total = np.cumsum(weights.ravel()[points], dtype=float)
    draws = (np.arange(count) + np.random.default_rng(0).random(count)) * (total[-1] / count)
    return points[np.minimum(np.searchsorted(total, draws), len(points) - 1)]


def representative_points(likelihoods: Singles, weights: NDArray[np.floating]) -> NDArray[np.intp]:
    """Few points whose likelihoods are distributed like those of all, for drawing (Sec. 5.1.2).

    The sample doubles until no range's distribution is more than 1% off.
    """
    flat = likelihoods.reshape(len(likelihoods), -1)

    def shares_below(points: NDArray[np.intp]) -> Doubles:
        steps = (32 * flat[:, points]).astype(np.intp)
        return np.cumsum([np.bincount(one, minlength=33) for one in steps], axis=1) / len(points)

    everything = sample_points(weights, 32_000)
    random, wanted = np.random.default_rng(0), shares_below(everything)
    for count in (1000, 2000, 4000):
        points = random.choice(everything, min(count, len(everything)), replace=False)
        if np.abs(shares_below(points) - wanted).max() <= 0.01:
            break
    return np.unique(points)


def fit_classes(likelihoods: Singles, weights: NDArray[np.floating], members: int) -> Mixture:
    """The classes among the points that have weight, from the first ranges' to the last ranges'.

    ``members`` is how many values each point's likelihoods were estimated from.
    """
    points = sample_points(weights, _FITTED)
    if not len(points):
        raise ValueError("No place lies within the brush. Widen it, or clear it.")
    vectors = likelihoods.reshape(len(likelihoods), -1)[:, points].T.astype(float)
    # Where all the ranges are rare, small differences in likelihood are all there is to tell.
    scale = max(float(vectors.max()), 0.2)
    found = fit_mixture(vectors / scale, members)
    mixture = Mixture(found.weights, found.means * scale, found.covariances * scale**2)
    means = np.maximum(mixture.means, 0) + 1e-9
    position = means @ np.arange(len(likelihoods)) / means.sum(axis=1)
    return mixture.take(np.argsort(position if len(likelihoods) > 1 else means[:, 0]))


def classify(
    likelihoods: Singles, mixture: Mixture, inside: NDArray[np.bool_], colours: ArrayLike
) -> Classification:
    """Apply the mixture to the points ``inside``, with ``colours[class]`` as RGB from 0 to 255.

    A class gives a point the opacity α_max · exp(−d²/2), with d the Mahalanobis distance of its
    likelihoods, and opacities add up, within limits. Colours mix by the probability of each class,
    and the most probable names the point.
    """
    dimensions, palette = len(likelihoods), np.array(colours, np.float32)
    if mixture.means.shape[1] != dimensions or inside.shape != likelihoods.shape[1:]:
        raise ValueError("The mixture, the likelihoods and the points do not belong together.")
    if palette.shape != (len(mixture), 3):
        raise ValueError(f"The {len(mixture)} classes need an RGB colour each.")
    vectors = np.ascontiguousarray(likelihoods, np.float32).reshape(dimensions, -1).view()
    vectors.flags.writeable = False
    points = np.flatnonzero(inside)
    labels = np.full(inside.size, UNCLASSIFIED, np.int8)
    rgba = np.zeros((inside.size, 4), np.uint8)
    means, whiteners = (
        np.array(a, np.float32, order="C") for a in (mixture.means, mixture.whiteners)
    )
    heights = mixture.log_heights
    opaque = float(chdtri(dimensions, 1 - _OPAQUE))

    def part(start: int, stop: int) -> None:
        _transfer(
            vectors, points[start:stop], means, whiteners, heights, opaque, palette, labels, rgba
        )

    in_parallel(part, len(points), grain=BLOCK)
    return Classification(labels.reshape(inside.shape), rgba.reshape(*inside.shape, 4))


def class_summary(
    likelihoods: Singles, labels: NDArray[np.int8], weights: NDArray[np.floating], count: int
) -> tuple[Doubles, Doubles]:
    """Each class's share of the area with values, and its mean likelihoods ``[class, range]``."""
    bins = labels.ravel().astype(np.intp) + 1
    areas = np.where(np.isnan(likelihoods[0]), 0, weights).ravel()
    sums = np.bincount(bins, areas, count + 1)
    means = [np.bincount(bins, areas * one.ravel(), count + 1)[1:] for one in likelihoods]
    return sums[1:] / sums.sum(), np.transpose(means) / np.maximum(sums[1:, None], 1e-300)


@kernel(fastmath=True)
def _transfer(
    vectors: Singles,
    points: NDArray[np.intp],
    means: Singles,
    whiteners: Singles,
    heights: Doubles,
    opaque: float,
    palette: Singles,
    labels: NDArray[np.int8],
    rgba: NDArray[np.uint8],
) -> None:
    classes, dimensions = means.shape
    tile, white = np.zeros((dimensions, TILE), np.float32), np.empty(TILE, np.float32)
    distances = np.empty((classes, TILE), np.float32)
    for start in range(0, len(points), TILE):
        some = points[start : start + TILE]
        for axis in range(dimensions):
            for point in range(len(some)):
                tile[axis, point] = vectors[axis, some[point]]
        distances[:] = 0
        for k in range(classes):
            for row in range(dimensions):
                white[:] = 0
                for axis in range(row + 1):
                    factor, mean = whiteners[k, row, axis], means[k, axis]
                    for point in range(TILE):
                        white[point] += factor * (tile[axis, point] - mean)
                for point in range(TILE):
                    distances[k, point] += white[point] * white[point]
        for point in range(len(some)):
            label, best = 0, -1e30
            for k in range(classes):
                if heights[k] - distances[k, point] / 2 > best:
                    label, best = k, heights[k] - distances[k, point] / 2
            opacity = total = red = green = blue = 0.0
            for k in range(classes):
                if opacity < 1:
                    opacity += np.exp(max((opaque - distances[k, point]) / 2, -30.0))
                log_odds = heights[k] - distances[k, point] / 2 - best
                if log_odds > -7:
                    odds = np.exp(log_odds)
                    total += odds
                    red += odds * palette[k, 0]
                    green += odds * palette[k, 1]
                    blue += odds * palette[k, 2]
            labels[some[point]] = label
            colour = rgba[some[point]]
            colour[0] = red / total + 0.5
            colour[1] = green / total + 0.5
            colour[2] = blue / total + 0.5
            colour[3] = 255 * min(max(opacity, _FAINTEST), 1.0) + 0.5
