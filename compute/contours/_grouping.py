"""Groups among points, and whether they are more than slices of one cloud.

Any cloud can be cut in groups. So the points are compared with Gaussian clouds of exactly their
covariance, cut the same way: groups are distinct only if they explain more of the variance than
those of nearly all such clouds do. A flat or skewed cloud passes that test too, so to be apart the
points must also thin out between any two groups, and group better than flat clouds do.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.cluster import hierarchy
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist, pdist

from ..backend import in_parallel
from ..clustering import cluster_labels, distinct_count, principal_components

Labels = NDArray[np.intp]
Points = NDArray[np.float64]

MOST_SCENARIOS = 6
FEWEST_TO_JUDGE = 8
_SMALLEST_GROUP = 3
_CLOUDS = 199
_MOST_JUDGED = 120
_FLAT_CHANCE = 0.05


@dataclass(frozen=True)
class Evidence:
    chance: float
    """How often one Gaussian cloud groups as well: the p-value, at least 1/200."""
    count: int
    """The number of groups that stands out, with room for strays beside them."""
    apart: bool
    """Whether the points thin out between any two of these groups, more than a flat cloud would."""


def groups(points: Points, count: int) -> Labels:
    """Ward's clusters, refined until each point is nearest its own mean; the largest is 0.

    There are fewer than `count` where fewer points differ.
    """
    tree = _ward(points)
    count = min(count, distinct_count(tree))
    labels = cluster_labels(tree, count)
    for _ in range(100 if count > 1 else 0):
        means = [points[labels == group].mean(axis=0) for group in range(count)]
        nearest = cdist(points, means).argmin(axis=1)
        if np.array_equal(nearest, labels) or len(np.unique(nearest)) < count:
            break
        labels = nearest
    by_size = np.argsort(-np.bincount(labels), kind="stable")
    return np.argsort(by_size)[labels]


def evidence_of_groups(points: Points) -> Evidence:
    """Test the points against one Gaussian cloud. One or two stray points are not a group."""
    points, stray_groups = _judged(points)
    if not points.size:
        return Evidence(1.0, 2, False)
    tightness = _beside_clouds(points, flat=False)
    gaps = tightness[0] - tightness[1:].mean(axis=0)
    # The gap statistic's rule: the fewest groups that come within the clouds' scatter of the best.
    enough = gaps >= gaps.max() - 2 * tightness[1:, gaps.argmax()].std()
    counts = range(2 + int(enough.argmax()), 1, -1)
    parted = next((count for count in counts if _thin_between(points, groups(points, count))), 0)
    apart = parted > 0 and _chance(_beside_clouds(points, flat=True)) <= _FLAT_CHANCE
    return Evidence(_chance(tightness), min((parted or 2) + stray_groups, MOST_SCENARIOS), apart)


def chance_of_groups(points: Points) -> float:
    """The `Evidence.chance` alone."""
    points, _ = _judged(points)
    return _chance(_beside_clouds(points, flat=False)) if points.size else 1.0


def medoid(points: Points) -> int:
    """The point with the least sum of distances to the others."""
    return int(cdist(points, points).sum(axis=1).argmin())


def matched(labels: Labels, reference: Labels) -> Labels:
    """`labels`, renumbered so that as many points as possible keep their `reference` label.

    Negative labels mark points that are in no group, and stay.
    """
    both = (labels >= 0) & (reference >= 0)
    shared = np.zeros((max(labels.max(), reference.max(), 0) + 1,) * 2)
    np.add.at(shared, (labels[both], reference[both]), 1)
    return np.where(labels < 0, labels, linear_sum_assignment(shared, maximize=True)[1][labels])


def _thin_between(points: Points, labels: Labels) -> bool:
    """Whether the middle of the line between any two means is at most half as full as its ends."""
    crowds = np.flatnonzero(np.bincount(labels) >= _SMALLEST_GROUP)
    for pair in combinations(crowds, 2):
        start, end = (points[labels == group].mean(axis=0) for group in pair)
        along = (points[np.isin(labels, pair)] - start) @ (end - start) / np.sum((end - start) ** 2)
        first, middle, second = (np.sum(np.abs(along - at) < 1 / 6) for at in (0, 0.5, 1))
        if middle > min(first, second) / 2:
            return False
    return len(crowds) > 1


def _ward(points: Points) -> NDArray[np.float64]:
    return hierarchy.ward(pdist(points if points.shape[1] else np.zeros((len(points), 1))))


def _beside_clouds(points: Points, *, flat: bool) -> NDArray[np.float64]:
    """The `_tightness` of principal components, then that of clouds of their covariance."""
    clouds = _rotations(len(points), flat)[..., : points.shape[1]] * np.linalg.norm(points, axis=0)
    both = np.concatenate([points[None], clouds])
    return np.concatenate(in_parallel(lambda start, stop: _tightness(both[start:stop]), len(both)))


def _chance(tightness: NDArray[np.float64]) -> float:
    excess = (tightness - tightness.mean(axis=0)) / np.maximum(tightness.std(axis=0), 1e-12)
    best = excess.max(axis=1)
    return float(np.mean(best >= best[0] - 1e-9))


@lru_cache(4)
def _rotations(count: int, flat: bool) -> NDArray[np.float64]:
    """Given its covariance, a Gaussian sample is a uniformly random rotation among its members."""
    random = np.random.default_rng(0)
    noise = (random.random if flat else random.standard_normal)((_CLOUDS, count, count - 1))
    return np.linalg.qr(noise - noise.mean(axis=1, keepdims=True)).Q


def _judged(points: Points) -> tuple[Points, int]:
    """The principal components to test, if there are enough, and how many groups of strays went."""
    points, stray_groups = _without_strays(points)
    if len(points) > _MOST_JUDGED:
        points = np.random.default_rng(0).choice(points, _MOST_JUDGED, replace=False)
    if len(points) < FEWEST_TO_JUDGE or not points.shape[1]:
        return points[:0], stray_groups
    return principal_components(points).scores, stray_groups


def _without_strays(points: Points) -> tuple[Points, int]:
    """A far stray would stretch the clouds so much that real groups could not stand out."""
    removals = 0
    while len(points) > FEWEST_TO_JUDGE:
        tree = _ward(points)
        larger = cluster_labels(tree, 2) == 0
        if not tree[-1, 2] or np.count_nonzero(~larger) >= _SMALLEST_GROUP:
            break
        points = points[larger]
        removals += 1
    return points, removals


def _tightness(clouds: Points) -> NDArray[np.float64]:
    """log(variance / variance within k groups) for k = 2, 3, ..., with no credit for strays."""
    gains, smaller = _ward_merges(clouds)
    total = gains.sum(axis=1, keepdims=True)
    last = slice(-1, -min(MOST_SCENARIOS, clouds.shape[1] // _SMALLEST_GROUP), -1)
    of_strays = np.cumsum(gains[:, last] * (smaller[:, last] < _SMALLEST_GROUP), axis=1)
    floor = 1e-9 * total
    return np.log((total - of_strays + floor) / (total - np.cumsum(gains[:, last], axis=1) + floor))


def _ward_merges(clouds: Points) -> tuple[Points, Points]:
    """Each merge's squared height and smaller part (cloud, merge), for all clouds at once.

    This is the recurrence of Lance and Williams. SciPy takes ten times as long, cloud by cloud.
    """
    count, each = clouds.shape[1], np.arange(len(clouds))
    costs = -2 * clouds @ clouds.swapaxes(1, 2)
    squares = np.vecdot(clouds, clouds)
    costs += squares[:, None]
    costs += squares[..., None]
    costs[:, range(count), range(count)] = np.inf
    sizes = np.ones(clouds.shape[:2])
    gains, smaller = np.empty((2, len(clouds), count - 1))
    for merge in range(count - 1):
        # The groups that are left stand first: the last takes the place of one that has gone.
        last = count - 1 - merge
        kept, gone = np.sort(np.divmod(costs[:, :last].reshape(len(each), -1).argmin(1), count), 0)
        gain, one, other = costs[each, kept, gone, None], sizes[each, kept], sizes[each, gone]
        gains[:, merge], smaller[:, merge] = gain[:, 0].clip(0), np.minimum(one, other)
        joined = (sizes + one[:, None]) * costs[each, kept] - sizes * gain
        joined += (sizes + other[:, None]) * costs[each, gone]
        costs[each, kept] = costs[each, :, kept] = joined / (sizes + (one + other)[:, None])
        costs[each, gone] = costs[each, :, gone] = costs[:, last].copy()
        costs[each, gone, gone] = costs[..., last] = np.inf
        sizes[each, kept] += other
        sizes[each, gone] = sizes[:, last]
    return gains, smaller
