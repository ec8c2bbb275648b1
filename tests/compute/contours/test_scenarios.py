import numpy as np
import pytest
from scipy import ndimage
from scipy.cluster.hierarchy import ward
from sklearn.metrics import adjusted_rand_score

from benchmarks.contour_fields import unstructured
from compute import contours
from compute.contours import find_scenarios, likeness
from compute.contours._grouping import _ward_merges
from compute.grid import Box, Grid


def as_field(points):
    return np.asarray(points, dtype=float)[:, None, :]


def cloud(seed, members=50):
    return np.random.default_rng(seed).normal(size=(members, 8)) / np.arange(1, 9)


@pytest.mark.parametrize("by_contour", [True, False])
@pytest.mark.parametrize("hours", [84, 168])
@pytest.mark.slow
def test_planted_scenarios_are_recovered_and_called_distinct(heights, truth, hours, by_contour):
    found = find_scenarios(heights(hours), truth.isovalue if by_contour else None)
    assert adjusted_rand_score(truth.groups, found.labels) >= 0.9
    assert (found.count, found.verdict) == (3, "distinct")
    assert found.labels[found.typical].tolist() == [0, 1, 2]


def test_there_are_no_scenarios_before_the_paths_part(heights, truth):
    assert find_scenarios(heights(36), truth.isovalue, box=Box(*truth.box)).verdict == "none"


@pytest.mark.parametrize("isovalue", [0, None])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_unstructured_ensemble_has_no_scenarios(seed, isovalue):
    assert find_scenarios(unstructured(seed), isovalue).verdict == "none"


@pytest.mark.slow
def test_trough_and_cut_off_low_are_different_scenarios(ecmwf):
    found = find_scenarios(ecmwf, 5800)
    cut_off = np.array([ndimage.label(member <= 5800)[1] > 1 for member in ecmwf.to_numpy()])
    assert np.bincount(found.labels).tolist() == [27, 24]
    assert cut_off[found.labels == 1].all()
    assert cut_off[found.labels == 0].mean() < 1 / 3
    assert found.chance <= 0.01


def test_one_stray_member_neither_makes_scenarios_nor_hides_them():
    points = cloud(0)
    points[0, 5] += 100
    assert find_scenarios(as_field(points)).verdict == "none"
    points[30:, 0] += 8
    found = find_scenarios(as_field(points))
    assert found.verdict == "distinct"
    assert np.bincount(found.labels).tolist() == [29, 20, 1]


def test_an_even_spread_has_no_gap():
    assert find_scenarios(as_field(np.linspace(0, 1, 60)[:, None])).verdict != "distinct"


def test_points_are_as_far_apart_as_the_fields_by_area(rough, placed):
    field = placed(rough(4))
    points = likeness(field).points
    squares = np.average((field[0] - field[3]) ** 2, weights=Grid.of(field).areas)
    assert np.linalg.norm(points[0] - points[3]) == pytest.approx(np.sqrt(squares))


def test_typical_member_and_explained_variance_are_as_by_hand():
    found = find_scenarios(as_field([[0], [1], [2], [10], [11], [12], [13], [14]]), count=2)
    assert found.typical.tolist() == [5, 1]
    assert found.explained == pytest.approx(1 - 12 / (8 * np.var([0, 1, 2, 10, 11, 12, 13, 14])))


def test_window_tells_apart_what_no_single_time_does():
    first, second = (
        likeness(as_field(v)) for v in ([[0], [0], [1], [1], [1]], [[0], [1], [0], [1], [np.nan]])
    )
    labels = contours.scenarios_of(contours.over_window([first, second]), 4).labels
    assert sorted(labels[:4]) == [0, 1, 2, 3]
    assert labels[4] == -1


@pytest.mark.slow
def test_planted_scenarios_hold_when_the_box_shifts_and_noise_does_not(heights, truth):
    def kept(field, isovalue, box):
        labels = find_scenarios(field, isovalue, 3, box=box).labels
        shifted = contours.shifted_likenesses(field, isovalue, box)
        assert list(shifted) == list(contours.DIRECTIONS)
        return min(
            contours.agreement(contours.labels_of(s, 3, labels), labels) for s in shifted.values()
        )

    assert kept(heights(120), truth.isovalue, Box(*truth.box)) == 1
    assert kept(unstructured(0), None, Box(-20, 10, 40, 60)) < 0.9


def test_a_scenario_keeps_its_label_as_the_number_changes(heights):
    alike = likeness(heights(120))
    labels = contours.labels_of(alike, 3)
    by_count = contours.labels_by_count(alike, labels)
    assert list(by_count) == [2, 3, 4, 5, 6]
    assert set(by_count[4][by_count[4] != labels]) == {3}


def test_identical_members_are_one_scenario(rough):
    found = find_scenarios(np.repeat(rough(1), 10, axis=0), 0, count=3)
    assert (found.count, found.verdict, found.explained) == (1, "none", 0)


def test_two_members_are_too_few_to_judge(rough):
    found = find_scenarios(rough(2), 0)
    assert (found.count, found.verdict) == (2, "unknown")


def test_members_without_a_contour_are_named_and_grouped_together(rough):
    values = rough(12)
    values[:, :3, :3] = np.nan
    values[[1, 5, 6]] -= 50
    found = find_scenarios(values, 0, count=2)
    assert found.without_contour.tolist() == np.flatnonzero(found.labels == 1).tolist() == [1, 5, 6]


def test_region_over_masked_land_is_refused(rough):
    values = rough(5)
    values[:, :5, :5] = np.nan
    with pytest.raises(ValueError, match="every member has a value"):
        find_scenarios(values, box=Box(0, 4, 0, 4))


def test_a_stray_does_not_take_the_place_of_a_scenario():
    points = np.append(np.linspace(0, 1, 40), 50)[:, None]
    _, second, stray = np.bincount(find_scenarios(as_field(points)).labels)
    assert second >= 15
    assert stray == 1


def test_scenarios_keep_their_numbers_when_the_largest_is_split():
    points = np.concatenate([np.linspace(0, 1, 16), 20 + np.linspace(0, 0.1, 12)])[:, None]
    assert set(find_scenarios(as_field(points), count=3).labels[16:]) == {1}


def test_ward_s_merges_of_many_clouds_at_once_are_scipy_s():
    clouds = np.stack([cloud(seed, members=17) for seed in range(5)])
    for points, gains, smaller in zip(clouds, *_ward_merges(clouds), strict=True):
        tree = ward(points)
        np.testing.assert_allclose(gains, tree[:, 2] ** 2)
        sizes = np.r_[np.ones(17), tree[:, 3]]
        np.testing.assert_array_equal(smaller, sizes[tree[:, :2].astype(int)].min(axis=1))


def test_flat_spreads_are_seldom_called_distinct():
    spreads = np.random.default_rng(0).uniform(size=(30, 50, 1, 3)) / [1, 2, 3]
    assert sum(find_scenarios(spread).verdict == "distinct" for spread in spreads) <= 2
