"""The range likelihood tree at the sizes of its paper, beside SciPy."""

from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Row, one_thread, peak_megabytes, seconds
from compute import likelihood
from compute.field import as_members
from compute.likelihood._density import Density
from compute.likelihood._divergence import divergences
from compute.likelihood._ranges import extremes
from compute.likelihood._tree import _alike_together
from tests.compute.likelihood import plain

FIRST, LARGEST = (32, 106, 180), (50, 250, 250)
PART = 2000  # points on which SciPy is timed


def run() -> Iterator[Row]:
    yield from _first_size()
    yield _every_range_everywhere()
    yield _largest_size()


def _first_size() -> Iterator[Row]:
    field = plain.smooth_field(FIRST)
    tree = likelihood.range_likelihood_tree(field)
    scipy_seconds, filled = _scipy(field, tree)
    peer = f"SciPy's pdist alone, timed on {PART:,} points and scaled"
    values = field.reshape(len(field), -1)
    density = Density(values, tree.partition, tree.smoothing)
    points = _alike_together(*extremes(values), tree.partition)
    weights, mass = np.ones(len(points), np.float32), tree.share * len(points)
    yield Row(
        "Divergences, 106 × 180 × 32, 256 ranges",
        seconds(lambda: divergences(density, points, weights, mass), repeat=2, warm=False),
        peer,
        scipy_seconds,
        faster=100,
        note=f"a point reaches {filled:.0%} of the ranges; includes computing the likelihoods",
    )
    first, megabytes = _once(field)
    whole = min(first, _tree_seconds(field, repeat=1))
    with one_thread():
        alone = _tree_seconds(field, repeat=1)
    yield Row(
        "Range likelihood tree, 106 × 180 × 32, 50 members",
        whole,
        peer,
        scipy_seconds,
        faster=50,
        megabytes=megabytes,
        second_core=alone / whole,
        ten_times_members=whole / _tree_seconds(field[:5]),
        ten_times_points=whole / _tree_seconds(plain.smooth_field((32, 34, 56))),
        floor=seconds(field.max, repeat=2),
        paper="151.71 s for the clustering alone (i7-4790K)",
    )

    groups = plain.starting_ranges(tree)
    yield Row(
        "A node's likelihood field, 106 × 180 × 32, 50 members",
        seconds(lambda: likelihood.likelihood_fields(field, tree, groups[:1]), repeat=3),
        under_seconds=0.3,
    )
    fields = likelihood.likelihood_fields(field, tree, groups)
    areas = likelihood.point_weights(as_members(field, dimensions=(3,)))

    def brush() -> None:
        inside = likelihood.brushed(fields, [(0, 1), (0.2, 1), *[(0, 1)] * (len(fields) - 2)])
        mixture = likelihood.fit_classes(fields, areas * inside, len(field))
        classes = likelihood.classify(fields, mixture, inside, np.zeros((len(mixture), 3)))
        likelihood.class_summary(fields, classes.labels, areas, len(mixture))

    yield Row(
        f"From a brush to classes, 106 × 180 × 32, {len(fields)} ranges",
        seconds(brush, repeat=3),
        under_seconds=0.3,
    )


def _every_range_everywhere() -> Row:
    field = np.random.default_rng(0).random((50, *FIRST), np.float32)
    tree = likelihood.range_likelihood_tree(field[:, :1])
    scipy_seconds, filled = _scipy(field, tree)
    return Row(
        "Range likelihood tree, 106 × 180 × 32, 50 members of uniform noise",
        _tree_seconds(field, repeat=1),
        f"SciPy's pdist alone, timed on {PART:,} points and scaled",
        scipy_seconds,
        faster=50,
        note=f"the worst case: a point reaches {filled:.0%} of the ranges",
    )


def _largest_size() -> Row:
    tenth = _tree_seconds(plain.smooth_field((50, 79, 79)))
    whole, megabytes = _once(plain.smooth_field(LARGEST))
    return Row(
        "Range likelihood tree, 250 × 250 × 50, 50 members",
        whole,
        megabytes=megabytes,
        under_megabytes=1500,
        ten_times_points=whole / tenth,
        paper="852.28 s for the clustering alone (i7-4790K)",
    )


def _once(field: np.ndarray) -> tuple[float, float]:
    """Seconds and megabytes from one run."""
    times: list[float] = []
    megabytes = peak_megabytes(lambda: times.append(_tree_seconds(field, repeat=1)))
    return times[0], megabytes


def _tree_seconds(field: np.ndarray, repeat: int = 2) -> float:
    return seconds(lambda: likelihood.range_likelihood_tree(field), repeat=repeat, warm=False)


def _scipy(field: np.ndarray, tree: likelihood.RangeLikelihoodTree) -> tuple[float, float]:
    """SciPy's time for all points, and the share of likelihoods that are not 0."""
    count = field[0].size
    part = np.random.default_rng(0).choice(count, PART, replace=False)
    table = np.ascontiguousarray(likelihood.distributions(field, tree, part).T)
    filled = float((table > 0).mean())
    # SciPy returns at once for a range that is empty in the part, though not in the whole.
    table[~table.any(axis=1), 0] = 1
    return seconds(lambda: plain.divergences(table), repeat=2, warm=False) * count / PART, filled
