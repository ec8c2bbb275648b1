import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster
from scipy.optimize import minimize
from scipy.spatial.distance import pdist

from compute.clustering import (
    average_linkage,
    cluster_labels,
    geometric_median,
    l_method,
    principal_components,
)


@pytest.mark.parametrize("shape", [(12, 40), (40, 6)], ids=["wide", "tall"])
def test_components_match_the_singular_value_decomposition(shape):
    rows = np.random.default_rng(0).normal(size=shape) + 1000
    found = principal_components(rows)
    left, singular, _ = np.linalg.svd(rows - rows.mean(axis=0), full_matrices=False)
    rank = min(shape[0] - 1, shape[1])
    np.testing.assert_allclose(abs(found.scores), abs(left * singular)[:, :rank], atol=1e-9)
    np.testing.assert_allclose(found.explained, singular[:rank] ** 2 / (singular**2).sum())
    np.testing.assert_allclose(found.reconstruct(found.scores), rows)


@pytest.mark.parametrize("shape", [(8, 30), (30, 5)], ids=["wide", "tall"])
def test_scores_keep_weighted_distances(shape):
    random = np.random.default_rng(1)
    rows, weights = random.normal(size=shape), random.uniform(size=shape[1])
    weights[0] = 0
    found = principal_components(rows, weights)
    np.testing.assert_allclose(pdist(found.scores), pdist(rows, w=weights))
    np.testing.assert_allclose(found.reconstruct(found.scores)[:, 1:], rows[:, 1:], atol=1e-9)


def test_share_keeps_the_fewest_components_that_explain_it():
    rows = np.concatenate([np.diag(np.sqrt([90, 9.5, 0.5])), -np.diag(np.sqrt([90, 9.5, 0.5]))])
    assert principal_components(rows, share=0.99).scores.shape == (6, 2)
    assert principal_components(rows).rank(0.89) == 1


def test_equal_rows_are_one_cluster_without_components():
    found = principal_components(np.full((7, 9), 0.1))
    assert found.scores.shape == (7, 0)
    assert l_method(average_linkage(found.scores)) == 1
    np.testing.assert_array_equal(found.reconstruct(geometric_median(found.scores)), 0.1)


def test_missing_values_are_refused():
    with pytest.raises(ValueError, match="missing"):
        principal_components([[0, 1], [np.nan, 2]])


@pytest.mark.parametrize("count", [20, 50, 200])
@pytest.mark.parametrize("planted", [2, 3, 4, 5])
def test_l_method_finds_planted_clusters(planted, count):
    for seed in range(10):
        random = np.random.default_rng(seed)
        centres = np.outer(np.arange(planted), [12.0, 0, 0]) + random.normal(size=(planted, 3))
        points = centres[np.arange(count) % planted] + 0.7 * random.normal(size=(count, 3))
        assert l_method(average_linkage(points)) == planted


@pytest.mark.parametrize(
    ("points", "expected"),
    [([0], 1), ([0, 1], 2), ([0, 1, 9], 2), ([0, 1, 9, 10], 2), ([0] * 5 + [4] * 5 + [9] * 5, 3)],
)
def test_l_method_copes_with_few_distinct_points(points, expected):
    assert l_method(average_linkage(np.reshape(points, (-1, 1)))) == expected


def test_labels_are_scipys_cut_and_only_the_smaller_part_of_a_split_changes():
    tree = average_linkage(np.random.default_rng(2).normal(size=(30, 3)))
    before = cluster_labels(tree, 1)
    for clusters in range(2, 31):
        labels = cluster_labels(tree, clusters)
        assert len(set(zip(labels, fcluster(tree, clusters, "maxclust"), strict=True))) == clusters
        moved = labels != before
        assert set(labels[moved]) == {clusters - 1}
        assert moved.sum() <= (labels == before[moved][0]).sum()
        before = labels


def test_more_clusters_than_members_are_refused():
    with pytest.raises(ValueError, match="1 to 2 clusters"):
        cluster_labels(average_linkage([[0], [1]]), 3)


def test_geometric_median_minimises_the_sum_of_distances():
    points = np.random.default_rng(3).exponential(size=(15, 3))
    best = minimize(lambda x: np.linalg.norm(points - x, axis=1).sum(), np.ones(3), tol=1e-10)
    np.testing.assert_allclose(geometric_median(points), best.x, atol=1e-5)


def test_geometric_median_leaves_a_point_that_it_starts_on():
    points = [[0.0], [-1], [-1], [-1], [3]]
    np.testing.assert_allclose(geometric_median(points), [-1], atol=1e-5)
