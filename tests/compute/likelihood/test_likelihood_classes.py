import numpy as np
import pytest
from scipy import stats

from compute.likelihood import (
    MOST_CLASSES,
    UNCLASSIFIED,
    Mixture,
    class_summary,
    classify,
    fit_classes,
    sample_points,
)
from tests.compute.likelihood import plain


@pytest.mark.parametrize(("members", "seed"), [(50, 0), (50, 1), (30, 2)])
def test_regions_with_equal_means_are_told_apart(members, seed):
    field, truth = plain.three_regions(members, seed)
    assert plain.share_right(plain.default_classes(field), truth) >= 0.95


@pytest.mark.parametrize("count", [1, 2, 4])
def test_the_number_of_classes_comes_from_the_data(count):
    centres = np.array([[0.8, 0.1, 0.1], [0.4, 0.5, 0.1], [0.1, 0.5, 0.4], [0.1, 0.1, 0.8]])[:count]
    random = np.random.default_rng(1)
    vectors = np.repeat(centres, 700, axis=0) + random.normal(0, 0.04, (700 * count, 3))
    mixture = fit_classes(vectors.T, np.ones(len(vectors)), members=50)
    np.testing.assert_allclose(mixture.means, centres, atol=0.015)


def test_likelihoods_that_sum_to_one_give_usable_covariances():
    first = np.linspace(0, 1, 500, dtype=np.float32)
    mixture = fit_classes(np.stack([first, 1 - first]), np.ones(500), members=50)
    assert 2 <= len(mixture) <= MOST_CLASSES
    assert np.linalg.eigvalsh(mixture.covariances).min() > 1e-4


def test_a_brush_of_one_point_is_one_class():
    mixture = fit_classes(np.array([[0.2, 0.9], [0.8, 0.1]]), np.array([0, 1]), members=10)
    np.testing.assert_allclose(mixture.means, [[0.9, 0.1]], atol=0.01)


def test_an_empty_brush_is_explained():
    with pytest.raises(ValueError, match="No place lies within the brush"):
        fit_classes(np.ones((2, 5)), np.zeros(5), members=10)


def test_colours_and_opacities_follow_the_gaussians():
    mixture = Mixture(
        np.array([0.7, 0.3]),
        np.array([[0.3, 0.6], [0.6, 0.3]]),
        np.array([[[0.01, -0.004], [-0.004, 0.005]], [[0.004, 0.001], [0.001, 0.008]]]),
    )
    vectors = np.random.default_rng(0).random((9000, 2), np.float32)
    inside, colours = np.arange(9000) % 50 > 0, np.array([[255, 0, 40], [0, 200, 90]])
    classes = classify(vectors.T, mixture, inside, colours)

    gaussians = list(map(stats.multivariate_normal, mixture.means, mixture.covariances))
    odds = np.array([g.pdf(vectors) for g in gaussians]).T * mixture.weights
    opacity = sum(g.pdf(vectors) / g.pdf(g.mean) for g in gaussians) * 100  # opaque within 99%
    expected = np.c_[odds @ colours / odds.sum(axis=1)[:, None], 255 * np.clip(opacity, 0.45, 1)]
    np.testing.assert_allclose(classes.rgba, expected * inside[:, None], atol=1)
    np.testing.assert_array_equal(
        classes.labels, np.where(inside, odds.argmax(axis=1), UNCLASSIFIED)
    )


def test_a_class_has_its_share_of_the_area_with_values():
    likelihoods = np.array([[0.2, 0.6, 1.0, 0.5, np.nan]], np.float32)
    labels = np.array([0, 0, 1, UNCLASSIFIED, UNCLASSIFIED], np.int8)
    shares, means = class_summary(likelihoods, labels, np.array([3.0, 1, 2, 4, 9]), 2)
    np.testing.assert_allclose(shares, [0.4, 0.2])
    np.testing.assert_allclose(means, [[0.3], [1.0]], rtol=1e-6)


def test_points_are_sampled_by_weight():
    drawn = sample_points(np.repeat([1.0, 0.0, 3.0], 1000), 400)
    assert np.bincount(drawn // 1000).tolist() == [100, 0, 300]
