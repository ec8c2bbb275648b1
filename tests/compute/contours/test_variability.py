import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from compute.contours import _variability, contour_variability
from compute.grid import Box


def lines_at(places, rows=6, columns=30):
    """Members whose 0 contours are the lines x = place, each with a slope of its own."""
    slopes = 1 + np.arange(len(places))[:, None, None]
    return slopes * (np.arange(columns) - np.array(places)[:, None, None] + np.zeros((rows, 1)))


def test_band_of_parallel_lines_is_their_mean_and_deviation_and_its_line_their_median():
    places = [8.2, 9.1, 10.4, 10.9, 14.3]
    plot = contour_variability(lines_at(places), 0, clusters=1)
    x = np.arange(30)
    band = 2 * np.std(places, ddof=1) - np.abs(x - np.mean(places))
    np.testing.assert_allclose(plot.bands(2)[0, 3], band, atol=1e-4)
    np.testing.assert_allclose(plot.medians[0, 3], x - 10.4, atol=1e-3)


def test_sub_grid_of_a_large_field_gives_the_same_fields(monkeypatch):
    field = lines_at([8.2, 9.1, 20.4, 20.9, 21.3], rows=11)
    whole = contour_variability(field, 0)
    monkeypatch.setattr(_variability, "_MOST_POINTS", 40)
    np.testing.assert_allclose(contour_variability(field, 0).means, whole.means, atol=1e-4)


@pytest.mark.parametrize("hours", [84, 120])
def test_planted_scenarios_are_recovered(heights, truth, hours):
    labels = contour_variability(heights(hours), truth.isovalue).labels
    assert adjusted_rand_score(truth.groups, labels) >= 0.9


def test_only_the_box_decides_the_clusters():
    top, bottom = lines_at([5, 5.1, 9, 9.1], rows=60), lines_at([5, 9, 5.1, 9.1], rows=60)
    field = np.concatenate([bottom, top], axis=1)
    for box, together in ((Box(0, 29, 0, 20), 2), (Box(0, 29, 100, 119), 1)):
        labels = contour_variability(field, 0, 2, box=box).labels
        assert list(np.flatnonzero(labels == labels[0])) == [0, together]


def test_given_labels_are_kept_and_minus_one_is_left_out():
    plot = contour_variability(lines_at([5, 6, 20, 25]), 0, labels=[1, 0, 1, -1])
    np.testing.assert_allclose(plot.means[:, 0, 0], [-6, -12.5], atol=1e-4)


def test_members_with_no_contour_make_a_cluster_with_no_band():
    plot = contour_variability(lines_at([5, 5.5, 6, 99, 99]), 0)
    assert plot.labels.tolist() == [0, 0, 0, 1, 1]
    assert plot.without_contour.tolist() == [3, 4]
    assert np.isfinite(plot.bands()[0]).all()
    assert not (plot.bands()[1] > 0).any()


@pytest.mark.parametrize(
    ("places", "labels"),
    [([7.5] * 4, [0] * 4), ([5, 9], [0, 1]), ([5, np.nan, 5], [0, -1, 0])],
)
def test_identical_absent_and_few_members_get_plain_labels(places, labels):
    assert sorted(contour_variability(lines_at(places), 0).labels) == sorted(labels)


def test_masked_land_stays_masked_and_nothing_else():
    field = lines_at([5, 6, 20, 21])
    field[:, :2, 10:13] = np.nan
    bands = contour_variability(field, 0).bands()
    np.testing.assert_array_equal(np.isnan(bands), np.isnan(field[:2]))


def test_more_clusters_than_members_are_refused():
    with pytest.raises(ValueError, match="1 to 2 clusters"):
        contour_variability(lines_at([5, 9]), 0, clusters=3)
