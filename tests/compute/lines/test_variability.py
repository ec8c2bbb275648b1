import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from compute.grid import unit_vectors
from compute.lines import line_variability


def same_groups(found, planted):
    return len(set(zip(found, planted, strict=True))) == len(set(found)) == len(set(planted))


@pytest.mark.parametrize("coordinates", [2, 3])
@pytest.mark.parametrize("planted", [2, 3, 5])
def test_planted_bundles_are_found(bundles, planted, coordinates):
    for seed in range(10):
        lines, labels = bundles(planted, seed=seed, coordinates=coordinates)
        assert same_groups(line_variability(lines).labels, labels)


def test_gaussians_have_the_clusters_mean_and_covariance(bundles):
    lines, _ = bundles(2, noise=0.06)
    result = line_variability(lines, 2)
    for label, trend in enumerate(result.trends):
        ends = lines[result.labels == label, -1]
        np.testing.assert_allclose(trend.centre[-1], ends.mean(axis=0), atol=2e-3)
        np.testing.assert_allclose(trend.covariances[-1], np.cov(ends.T), atol=3e-4)


def test_median_is_not_dragged_by_a_stray_line():
    lines = [[(0, 0), (1, end)] for end in (0, 0.1, 0.2, 0.3, 50)]
    np.testing.assert_allclose(line_variability(lines, 1).medians[0], [(0, 0), (1, 0.2)], atol=1e-4)


def test_cluster_of_one_is_its_line_without_a_lobe(bundles):
    lines, _ = bundles(1, count=12)
    lines[5] *= -1
    result = line_variability(lines)
    assert result.sizes.tolist() == [11, 1]
    np.testing.assert_array_equal(result.medians[1], lines[5])
    assert [lobe is None for lobe in result.lobes] == [False, True]


@pytest.mark.parametrize("clusters", [None, 3])
@pytest.mark.parametrize("count", [3, 9])
def test_identical_lines_are_one_cluster(bundles, clusters, count):
    line = bundles()[0][0]
    result = line_variability([line] * count, clusters)
    assert result.labels.tolist() == [0] * count
    np.testing.assert_allclose(result.medians, [line])
    assert result.lobes == (None,)


def test_gaps_are_bridged_ends_repeated_and_missing_lines_left_out():
    gap = (np.nan, np.nan)
    lines = [[(0, 0), gap, (2, 2), gap], [gap] * 4, [gap, (1, 0), (2, 0)]]
    result = line_variability(lines)
    assert result.labels.tolist() == [0, -1, 1]
    expected = [[(0, 0), (1, 1), (2, 2), (2, 2)], [(1, 0), (1, 0), (2, 0), (2, 0)]]
    np.testing.assert_array_equal(result.medians, expected)


def test_masked_vertices_are_missing():
    line = np.ma.masked_equal([[(0, 0), (-999, -999), (2, 4)]], -999)
    np.testing.assert_array_equal(line_variability(line).medians[0, 1], (1, 2))


def test_result_on_the_globe_does_not_depend_on_where_the_pole_is(bundles):
    lines = bundles(3, noise=0.05)[0] * 40
    turn = Rotation.from_euler("yz", [-80, 170], degrees=True).as_matrix()
    x, y, z = np.moveaxis(unit_vectors(*np.moveaxis(lines, -1, 0)) @ turn.T, -1, 0)
    turned = np.degrees(np.stack([np.arctan2(y, x), np.arcsin(z)], axis=-1))
    here, there = (line_variability(part, 3, on_globe=True) for part in (lines, turned))
    np.testing.assert_array_equal(here.labels, there.labels)
    medians = [unit_vectors(*np.moveaxis(part.medians, -1, 0)) for part in (here, there)]
    np.testing.assert_allclose(medians[0] @ turn.T, medians[1], atol=1e-6)


def test_jump_at_the_date_line_is_recognised(bundles):
    lines, labels = bundles(2)
    lines = lines * 20 + (170, 10)
    wrapped = np.stack([(lines[..., 0] + 180) % 360 - 180, lines[..., 1]], axis=-1)
    result = line_variability(wrapped)
    assert same_groups(result.labels, labels)
    assert result.medians[:, -1, 0] == pytest.approx(189.6, abs=0.5)


def test_vertical_scale_decides_whether_height_parts_the_lines():
    lines = [[(0, 0, 0), (5, y, z)] for y in (0, 1) for z in (0, 1)]
    assert same_groups(line_variability(lines, 2, vertical_scale=10).labels, [0, 1, 0, 1])
    assert same_groups(line_variability(lines, 2, vertical_scale=0.1).labels, [0, 0, 1, 1])


def test_groups_from_elsewhere_get_their_own_medians(bundles):
    lines, labels = bundles(3)
    result = line_variability(lines).grouped(np.choose(labels, [2, -1, 0]))
    assert result.sizes.tolist() == [16, 0, 17]
    np.testing.assert_allclose(result.medians[2], lines[labels == 0].mean(axis=0), atol=0.02)
    assert np.isnan(result.medians[1]).all()


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (np.zeros((20_001, 2, 2)), {}, "At most 20,000"),
        (np.zeros((4, 5)), {}, "line, vertex"),
        (np.full((4, 5, 2), np.nan), {}, "no lines"),
        (np.zeros((4, 5, 2)), {"clusters": 5}, "1 to 4 clusters"),
        (np.zeros((4, 5, 2)), {"clusters": 0}, "1 to 4 clusters"),
        (np.zeros((4, 5, 2)), {"alpha": 0}, "above 0"),
        (np.full((4, 5, 2), 120), {"on_globe": True}, "beyond 90"),
    ],
)
def test_unusable_input_is_explained(lines, options, message):
    with pytest.raises(ValueError, match=message):
        line_variability(lines, **options)
