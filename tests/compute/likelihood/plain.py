"""The method written plainly with SciPy, and fields with planted answers."""

import numpy as np
from scipy import stats
from scipy.spatial.distance import pdist, squareform

from compute import likelihood
from compute.field import as_members
from compute.hierarchy import Hierarchy

# The Epanechnikov kernel is a beta distribution.
EPANECHNIKOV = stats.beta(2, 2, loc=-1, scale=2)


def half_width(sample):
    n = len(sample)
    if np.ptp(sample) == 0:
        return 0.0
    one_peak = stats.kurtosis(sample, fisher=False) - stats.skew(sample) ** 2 - 1
    usual = 3 * (n - 1) / (n + 1) - 6 * (n - 2) / ((n + 1) * (n + 3)) - 1
    shrink = np.clip(one_peak / usual, 0, 1) if n > 2 else 1
    return 2 * np.sqrt(shrink) * sample.std(ddof=1) * n**-0.2


def likelihoods_at(sample, edges, smoothing=1.0):
    sample = sample[np.isfinite(sample)].astype(float)
    room = np.minimum(sample - edges[0], edges[-1] - sample)
    widths = np.maximum(np.minimum(smoothing * half_width(sample), room), edges[2] - edges[1])
    below = EPANECHNIKOV.cdf((edges[1:-1, None] - sample) / widths).mean(axis=1)
    return np.diff(below, prepend=0, append=1)


def divergences(table):
    """In bits, between the rows of ``table[range, point]``. SciPy gives the root, in nats."""
    return squareform(pdist(table.astype(float), "jensenshannon") ** 2 / np.log(2))


def smooth_field(shape, members=50, spread=0.25, seed=0):
    """Waves with noise. With the default spread, a point reaches about 30% of the ranges."""
    z, y, x = np.meshgrid(*(np.linspace(0, 1, n, dtype="f4") for n in shape), indexing="ij")
    field = np.random.default_rng(seed).standard_normal((members, *shape), dtype="f4")
    field *= spread * (1 + 0.5 * np.sin(5 * x))
    field += np.sin(6 * x) * np.cos(5 * y) + z
    return field


def three_regions(members=50, seed=0, shape=(30, 60), narrow=0.4, wide=1.5, peak=0.35):
    """Narrow, wide and two-peaked thirds. Every point's members have a mean of exactly 10."""
    random = np.random.default_rng(seed)
    truth = np.broadcast_to(np.arange(shape[1]) * 3 // shape[1], shape)
    noise = random.normal(size=(members, *shape))
    sides = random.choice([-wide, wide], noise.shape)
    field = np.choose(truth, [narrow * noise, wide * noise, sides + peak * noise])
    return 10 + field - field.mean(axis=0), truth


def starting_ranges(tree):
    cut = Hierarchy(tree.linkage).cut_at(likelihood.good_threshold(tree))
    return sorted(likelihood.main_ranges(tree, cut).values(), key=min)


def default_classes(field):
    """Each point's class, with the pruning and the ranges that the tab starts from."""
    members = as_members(field)
    tree = likelihood.range_likelihood_tree(members)
    fields = likelihood.likelihood_fields(members, tree, starting_ranges(tree))
    inside = np.isfinite(fields[0])
    weights = likelihood.point_weights(members) * inside
    mixture = likelihood.fit_classes(fields, weights, len(members))
    return likelihood.classify(fields, mixture, inside, np.zeros((len(mixture), 3))).labels


def share_right(labels, truth):
    """The share of points right, when each region is matched with one class of its own."""
    from scipy.optimize import linear_sum_assignment

    counts = stats.contingency.crosstab(labels.ravel(), truth.ravel()).count
    return counts[linear_sum_assignment(counts, maximize=True)].sum() / truth.size
