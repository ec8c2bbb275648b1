import numpy as np
import pytest
import xarray as xr
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from compute.hierarchy import Hierarchy
from compute.likelihood import (
    likelihood_fields,
    range_likelihood_tree,
    runs,
)
from compute.likelihood._divergence import x_log2_x
from tests.compute.likelihood import plain


def table_of(field, tree):
    table = likelihood_fields(field, tree).reshape(len(tree.share), -1)
    return table[:, np.isfinite(table[0])]


def test_the_fast_logarithm_is_within_its_bound():
    x = np.geomspace(1e-12, 1e7, 3001, dtype=np.float32)
    assert (
        np.abs(np.array([x_log2_x(one) for one in x]) / x - np.log2(x.astype(float))).max() < 2e-5
    )
    assert x_log2_x(np.float32(0)) == 0


def test_divergences_are_scipys_on_both_back_ends(backend):
    field = plain.smooth_field((1, 15, 20), 6)
    tree = range_likelihood_tree(field, 7)
    np.testing.assert_allclose(tree.divergence, plain.divergences(table_of(field, tree)), atol=1e-4)


@pytest.mark.parametrize(
    ("shape", "ranges", "spread"), [((1, 20, 30), 256, 1), ((4, 90, 100), 24, 0.05)]
)
def test_divergences_and_tree_are_scipys(shape, ranges, spread):
    field = plain.smooth_field(shape, 10, spread)
    field[..., 3:9, 5:12] = np.nan
    tree = range_likelihood_tree(field, ranges)
    np.testing.assert_allclose(tree.divergence, plain.divergences(table_of(field, tree)), atol=1e-4)
    np.testing.assert_array_equal(tree.linkage, linkage(squareform(tree.divergence), "average"))


def test_points_count_by_their_area():
    latitude = np.arange(5.0, 90, 10)
    field = xr.DataArray(
        plain.smooth_field((1, 9, 12), 10)[:, 0],
        dims=("member", "y", "x"),
        coords={"latitude": ("y", latitude), "longitude": ("x", np.arange(12.0))},
    )
    tree = range_likelihood_tree(field, 16)
    weighted = likelihood_fields(field, tree) * np.cos(np.radians(latitude))[:, None]
    np.testing.assert_allclose(
        tree.divergence, plain.divergences(weighted.reshape(16, -1)), atol=1e-4
    )
    np.testing.assert_allclose(tree.share, weighted.sum(axis=(1, 2)) / weighted.sum(), atol=1e-6)


def test_an_empty_range_joins_its_nearest_neighbour():
    field = np.tile([0.0, 10.0], (3, 2, 1))
    tree = range_likelihood_tree(field, 10)
    assert tree.share.tolist() == [0.5, *[0] * 8, 0.5]
    hierarchy = Hierarchy(tree.linkage)
    assert sorted(runs(hierarchy.leaves(node)) for node in hierarchy.cut_at(0)) == [
        [(0, 5)],
        [(5, 10)],
    ]


def test_a_large_offset_does_not_cost_precision():
    field = plain.smooth_field((1, 10, 10), 10).astype(float)
    near, far = (range_likelihood_tree(field + offset, 32) for offset in (0, 1e9))
    np.testing.assert_allclose(far.divergence, near.divergence, atol=1e-4)


@pytest.mark.parametrize("outlier", [1e4, 3e38, -3e38])
def test_one_huge_outlier_changes_only_an_outer_edge(outlier):
    field = plain.smooth_field((1, 30, 30), 10)
    usual = range_likelihood_tree(field, 64)
    field[4, 0, 15, 15] = outlier
    tree = range_likelihood_tree(field, 64)
    np.testing.assert_array_equal(tree.edges[1:-1], usual.edges[1:-1])
    assert tree.edges[-1 if outlier > 0 else 0] == np.float32(outlier)
    np.testing.assert_allclose(tree.share, usual.share, atol=1e-3)


def test_rain_that_is_zero_nearly_everywhere_starts_with_dry_and_wet_ranges():
    y, x = np.mgrid[:80, :80]
    row, column = np.random.default_rng(0).normal(40, 2, (2, 20, 1, 1))
    rain = np.maximum(30 * np.exp(-((y - row) ** 2 + (x - column) ** 2) / 6) - 2, 0)
    assert (rain == 0).mean() > 0.99
    tree = range_likelihood_tree(rain)
    dry, *wet = plain.starting_ranges(tree)
    assert tree.edges[dry[-1] + 1] < 0.5
    assert len(wet) >= 3
    assert tree.edges[-2] > 25


def test_the_starting_ranges_are_five_and_hold_every_value_once():
    ranges = plain.starting_ranges(range_likelihood_tree(plain.smooth_field((2, 30, 30), 20)))
    assert len(ranges) == 5
    assert sorted(np.concatenate(ranges)) == list(range(256))


def test_the_two_peaks_of_a_region_share_a_node():
    tree = range_likelihood_tree(plain.three_regions()[0])
    peaks = set(np.searchsorted(tree.edges, [8.5, 11.5]) - 1)
    (node,) = [ranges for ranges in plain.starting_ranges(tree) if peaks <= set(ranges)]
    assert np.searchsorted(tree.edges, 10) not in node


@pytest.mark.parametrize(
    ("field", "options", "message"),
    [
        (np.full((4, 3, 3), 7.0), {}, "one value everywhere"),
        (np.full((4, 3, 3), np.nan), {}, "no values"),
        (np.eye(3)[None], {}, "one member"),
        (np.eye(3), {"ranges": 1}, "from 2 to"),
        (np.eye(3), {"ranges": 2.5}, "whole number"),
        (np.eye(3), {"smoothing": np.nan}, "smoothing"),
    ],
)
def test_unusable_input_is_explained(field, options, message):
    with pytest.raises(ValueError, match=message):
        range_likelihood_tree(field, **options)
