"""Gaussians fitted to likelihood vectors by minimum volume ellipsoids (Jolion et al. 1991).

The smallest ellipsoid that holds a given share of the vectors marks a cluster, whatever the others
do. Several shares are tried, a Kolmogorov-Smirnov test picks the most Gaussian result, its vectors
are removed, and so on until few are left. The number of clusters follows from the data.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtr, chdtri, ndtr

Doubles = NDArray[np.float64]

MOST_CLASSES = 9

# Likelihoods pile up at 0 and 1 and may sum to 1, which makes covariances singular. Noise of this
# size regularises them, and turns a pile into a Gaussian that the test can accept.
RESOLUTION = 0.03

_SHARES = (0.5, 0.25, 0.1)  # of the remaining vectors, that an ellipsoid must hold
_SEARCHED = 400  # vectors among which an ellipsoid is sought
_STARTS = 10
_INLIERS = 0.99  # of a Gaussian's mass, in the ellipsoid that it is refitted to
_GAUSSIAN_ENOUGH = 0.1  # Kolmogorov-Smirnov distance


@dataclass(frozen=True, eq=False)
class Mixture:
    """``weights[class]``, ``means[class, range]`` and ``covariances[class, range, range]``."""

    weights: Doubles
    means: Doubles
    covariances: Doubles

    def __len__(self) -> int:
        return len(self.means)

    @property
    def whiteners(self) -> Doubles:
        """Lower triangular W, for which |W (l − μ)|² is the squared Mahalanobis distance."""
        return np.linalg.inv(np.linalg.cholesky(self.covariances))

    @property
    def log_volumes(self) -> Doubles:
        return np.linalg.slogdet(self.covariances)[1] / 2

    def distances(self, vectors: Doubles) -> Doubles:
        """Squared Mahalanobis distances, ``[class, vector]``."""
        white = self.whiteners @ (vectors.T - self.means[..., None])
        return np.einsum("kdn,kdn->kn", white, white)

    @property
    def log_heights(self) -> Doubles:
        """With half the squared distance taken off, a class's log odds at a vector."""
        return np.log(self.weights) - self.log_volumes

    def take(self, classes: NDArray[np.intp] | list[int]) -> Mixture:
        return Mixture(self.weights[classes], self.means[classes], self.covariances[classes])


def fit_mixture(vectors: Doubles, members: int, *, most: int = MOST_CLASSES) -> Mixture:
    """Find up to ``most`` clusters in ``vectors[vector, range]``. The result is repeatable.

    No cluster is sought that is much wider than the sampling error of so many ``members``: where
    likelihoods change smoothly from 0 to 1, one long ellipsoid would fit them all and say nothing.
    """
    widest = float(np.clip(0.65 / np.sqrt(members), 0.09, 0.16))
    random = np.random.default_rng(0)
    vectors = np.tile(vectors, (-(-_SEARCHED // len(vectors)), 1))
    vectors = vectors + random.normal(0, RESOLUTION, vectors.shape)
    found: list[Mixture] = []
    left, sizes = vectors, [0]
    # A cluster is measured against all but the largest, which on a dry day is nearly everything.
    while len(found) < most + 4 and len(left) > max(
        0.02 * (len(vectors) - max(sizes)), 0.003 * len(vectors), 4 * vectors.shape[1]
    ):
        cluster = _best_cluster(left[random.permutation(len(left))[:_SEARCHED]], widest)
        inside = cluster.distances(left)[0] <= chdtri(vectors.shape[1], 0.005)
        found.append(cluster)
        sizes.append(int(inside.sum()))
        left = left[~inside]
    means = np.concatenate([one.means for one in found])
    covariances = np.concatenate([one.covariances for one in found])
    mixture = Mixture(np.divide(sizes[1:], len(vectors)), means, covariances)
    for _ in range(3):
        mixture = _settled(_distinct(mixture, 1.5 * widest, most), vectors)
    return mixture


def _best_cluster(vectors: Doubles, widest: float) -> Mixture:
    """The largest candidate that passes the test, or else the one that comes closest."""
    dimensions = vectors.shape[1]
    reach = chdtri(dimensions, 1 - _INLIERS)
    inside = _smallest_ellipsoids(vectors)
    for _ in range(6):
        # Cutting off a Gaussian's tails shrinks its covariance by this factor.
        candidates = _fitted(vectors, inside, _INLIERS / chdtr(dimensions + 2, reach), widest)
        distances = candidates.distances(vectors)
        inside = distances <= np.maximum(reach, distances.min(axis=1, keepdims=True))
    misfits = np.array(
        [_misfit(candidates.take([k]), vectors[held]) for k, held in enumerate(inside)]
    )
    passed = misfits <= _GAUSSIAN_ENOUGH
    best = np.argmax(inside.sum(axis=1) * passed) if passed.any() else np.argmin(misfits)
    return candidates.take([int(best)])


def _smallest_ellipsoids(vectors: Doubles) -> NDArray[np.bool_]:
    """For each share, which vectors lie in the smallest ellipsoid that was found to hold it.

    The search starts from balls, and refits each ellipsoid to the vectors nearest to it
    (the concentration steps of Rousseeuw and Van Driessen 1999).
    """
    count, dimensions = vectors.shape
    held = np.clip(np.multiply(_SHARES, count).astype(int), 2 * dimensions, count - 1)
    # With a 1 before each vector, all moments are one product of matrices, and so are all
    # distances: the inverse of those moments gives 1 + the squared Mahalanobis distance.
    lifted = np.column_stack([np.ones(count), vectors])
    products = (lifted[:, :, None] * lifted[:, None]).reshape(count, -1)
    ridge = np.diag([0, *[0.1 * RESOLUTION**2] * dimensions])

    def radii_of(distances: Doubles) -> Doubles:
        return np.sort(distances)[np.arange(len(held)), :, held, None]

    balls = np.square(vectors - vectors[:_STARTS, None]).sum(axis=-1)
    distances = np.broadcast_to(balls, (len(held), *balls.shape))
    for _ in range(3):
        inside = distances <= radii_of(distances)
        sums = (inside.astype(float) @ products).reshape(len(held), -1, *ridge.shape)
        moments = sums / sums[..., :1, :1] + ridge
        distances = np.linalg.inv(moments).reshape(len(held), len(balls), -1) @ products.T - 1
    radii = radii_of(distances)
    volumes = np.linalg.slogdet(moments)[1] + dimensions * np.log(radii[..., 0])
    return (distances <= radii)[np.arange(len(held)), volumes.argmin(axis=1)]


def _fitted(
    vectors: Doubles, inside: NDArray[np.bool_], inflation: float = 1, widest: float = 1
) -> Mixture:
    """A Gaussian for each row of ``inside[cluster, vector]``."""
    weights = inside / inside.sum(axis=1, keepdims=True)
    means = weights @ vectors
    moments = (vectors.T * weights[:, None]) @ vectors
    variances, axes = np.linalg.eigh(moments - means[:, None] * means[..., None])
    variances = np.clip(inflation * variances, RESOLUTION**2, widest**2)
    covariances = (axes * variances[:, None]) @ axes.transpose(0, 2, 1)
    return Mixture(inside.mean(axis=1), means, covariances)


def _misfit(gaussian: Mixture, vectors: Doubles) -> float:
    """The larger Kolmogorov-Smirnov distance: of the radii from χ², or along the longest axis."""
    variances, axes = np.linalg.eigh(gaussian.covariances[0])
    along = ndtr((vectors - gaussian.means[0]) @ axes[:, -1] / np.sqrt(variances[-1]))
    radial = chdtr(vectors.shape[1], gaussian.distances(vectors)[0]) / _INLIERS
    steps = (np.arange(len(vectors)) + 0.5) / len(vectors)
    return float(np.abs(np.sort([along, radial]) - steps).max() + 0.5 / len(vectors))


def _distinct(mixture: Mixture, apart: float, most: int) -> Mixture:
    """Drop the smaller of the two closest clusters, until at most ``most`` lie well ``apart``.

    A broad, skewed cluster leaves a fringe, a fraction of its size, so a cluster of such a size
    must lie twice as far away. A much smaller one is no fringe but a rare event, and is kept.
    """
    while len(mixture) > 1:
        gaps = np.linalg.norm(mixture.means - mixture.means[:, None], axis=-1)
        ratios = mixture.weights / mixture.weights[:, None]
        broad = np.linalg.eigvalsh(mixture.covariances)[:, -1:] > (1.3 * RESOLUTION) ** 2
        gaps[broad & (ratios > 0.08) & (ratios < 0.5)] /= 2
        np.fill_diagonal(gaps, np.inf)
        if len(mixture) <= most and gaps.min() >= apart:
            break
        smaller = min(divmod(gaps.argmin(), len(mixture)), key=lambda k: mixture.weights[k])
        mixture = mixture.take(np.delete(np.arange(len(mixture)), smaller))
    return mixture


def _settled(mixture: Mixture, vectors: Doubles) -> Mixture:
    """Refit each Gaussian to the vectors that it explains best.

    Clusters found first took their neighbours' fringes, and the last vectors belong to none.
    """
    for _ in range(2):
        nearest = (mixture.distances(vectors) / 2 + mixture.log_volumes[:, None]).argmin(axis=0)
        mixture = _fitted(vectors, nearest == np.unique(nearest)[:, None])
    return mixture
