import itertools

import numpy as np
import pytest
from scipy.optimize import nnls

from compute.grid import unit_vectors
from compute.lines import curve_band, curve_boxplot


def depth_by_every_band(lines, cone=False):
    """A point is in a simplex if it is a non-negative mix of its corners."""
    points = lines if cone else np.concatenate([lines, np.ones((*lines.shape[:2], 1))], axis=-1)
    bands = list(itertools.combinations(range(len(lines)), points.shape[2]))
    return [
        np.mean(
            [
                nnls(points[band, at].T, line[at])[1] < 1e-9
                for band in bands
                for at in range(len(line))
            ]
        )
        for line in points
    ]


@pytest.mark.slow
@pytest.mark.parametrize("coordinates", [2, 3])
def test_depth_equals_a_test_of_every_band(bundles, coordinates):
    lines = bundles(1, count=9, vertices=4, coordinates=coordinates)[0]
    result = curve_boxplot(lines)
    np.testing.assert_allclose(result.depth, depth_by_every_band(lines))
    assert result.median == np.argmax(result.depth)


@pytest.mark.parametrize("seed", range(3))
def test_depth_is_exact_for_coincident_and_collinear_vertices(seed):
    lines = np.random.default_rng(seed).integers(0, 4, (8, 6, 2)) * 0.1 + 7
    np.testing.assert_allclose(curve_boxplot(lines).depth, depth_by_every_band(lines))


def test_depth_on_the_globe_uses_spherical_triangles():
    lines = np.random.default_rng(0).uniform((-180, 60), (180, 90), (8, 4, 2))
    expected = depth_by_every_band(unit_vectors(lines[..., 0], lines[..., 1]), cone=True)
    np.testing.assert_allclose(curve_boxplot(lines, on_globe=True).depth, expected)


@pytest.mark.parametrize(("count", "coordinates"), [(600, 2), (60, 3)])
def test_sampled_depth_falls_with_the_distance_from_the_centre(count, coordinates):
    places = np.random.default_rng(0).normal(size=(count, 1, coordinates))
    depth = curve_boxplot(places.repeat(2, axis=1)).depth
    assert np.corrcoef(depth, np.linalg.norm(places[:, 0], axis=1))[0, 1] < -0.7


def test_lines_on_one_level_have_their_2d_depth(bundles):
    lines = bundles()[0]
    raised = np.concatenate([lines, np.full((50, 40, 1), 500)], axis=-1)
    np.testing.assert_array_equal(curve_boxplot(raised).depth, curve_boxplot(lines).depth)


def test_stray_line_is_the_only_outlier_and_a_missing_line_has_no_depth(bundles):
    lines = bundles(1)[0]
    lines[0], lines[7] = np.nan, lines[7] * (1, 1) + np.linspace((0, 0), (0, 0.5), 40)
    result = curve_boxplot(lines)
    assert result.outliers.tolist() == [7]
    assert result.median == np.nanargmax(result.depth)
    assert np.isnan(result.depth[0])
    assert (len(result.central), len(result.regular)) == (25, len(lines) - 2)


def test_identical_lines_are_all_deepest(bundles):
    result = curve_boxplot([bundles()[0][0]] * 5)
    assert result.depth.tolist() == [1] * 5
    assert not len(result.outliers)


def test_two_lines_are_too_few():
    with pytest.raises(ValueError, match="at least 3 lines"):
        curve_boxplot(np.zeros((2, 5, 2)))


def test_band_of_a_fan_is_its_triangle():
    band = curve_band(np.linspace(0, 1, 9)[:, None] * np.array([[(8, -2)], [(8, 0)], [(8, 3)]]))
    [[ring]] = band.polygons()
    assert (ring[:-1, 0] @ ring[1:, 1] - ring[:-1, 1] @ ring[1:, 0]) / 2 == pytest.approx(
        20, rel=0.01
    )
