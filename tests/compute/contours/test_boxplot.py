from itertools import combinations

import contour_depth
import numpy as np
import pytest

from compute.contours import contour_boxplot, envelope
from compute.grid import Box, Grid


def plain_misses(masks, areas):
    def outside(part, whole):
        return areas[part & ~whole].sum() / areas[part].sum() if part.any() else 0.0

    return np.array(
        [
            [
                max(outside(first & second, mask), outside(mask, first | second))
                for first, second in combinations(np.delete(masks, i, axis=0), 2)
            ]
            for i, mask in enumerate(masks)
        ]
    )


def plain_inclusion(masks, areas):
    shares = np.array(
        [[areas[a & b].sum() / areas[a].sum() if a.any() else 1.0 for b in masks] for a in masks]
    )
    np.fill_diagonal(shares, 0)
    return np.minimum(shares.sum(axis=0), shares.sum(axis=1)) / len(masks)


@pytest.mark.parametrize("kind", ["global", "curvilinear", "plane"])
@pytest.mark.parametrize("epsilon", [0.0, 0.0313, 0.1171])
def test_band_depth_equals_brute_force(rough, placed, kind, epsilon):
    values = rough(9, 40, 60)
    values[7], values[8] = values[0] + 0.2, values[0] - 0.2
    field = placed(values, kind)
    expected = (plain_misses(values > 0, Grid.of(field).areas) <= epsilon).mean(axis=1)
    boxplot = contour_boxplot(field, 0, epsilon)
    assert expected.any()
    np.testing.assert_array_equal(boxplot.depth, expected)
    assert boxplot.median == expected.argmax()
    assert list(boxplot.outliers) == list(np.flatnonzero(expected == 0))


def test_inclusion_depth_equals_brute_force_with_an_empty_and_a_full_member(rough, placed):
    values = rough(9)
    values[2], values[5] = -1, 1
    field = placed(values)
    expected = plain_inclusion(values > 0, Grid.of(field).areas)
    np.testing.assert_allclose(
        contour_boxplot(field, 0, method="inclusion").depth, expected, atol=1e-8
    )


def test_depths_agree_with_the_package_contour_depth(rough):
    values = rough(12).astype("f4")
    band = contour_depth.compute_epsilon_contour_band_depth(values > 0, 0.2)
    inclusion = contour_depth.compute_epsilon_inclusion_depth(values > 0)
    assert len(np.unique(band)) > 5
    np.testing.assert_array_equal(contour_boxplot(values, 0, 0.2).depth, band)
    np.testing.assert_allclose(contour_boxplot(values, 0, method="inclusion").depth, inclusion)


@pytest.mark.parametrize(("members", "tolerance"), [(20, 0.002), (230, 0.02)])
def test_default_epsilon_gives_a_mean_depth_of_a_sixth(rough, members, tolerance):
    depth = contour_boxplot(rough(members), 0, method="band").depth
    assert depth.mean() == pytest.approx(1 / 6, abs=tolerance)


def test_masked_points_and_points_outside_the_box_carry_no_weight(rough):
    values = rough(8)
    expected = contour_boxplot(values[:, :, :15], 0, 0.1).depth
    np.testing.assert_array_equal(
        contour_boxplot(values, 0, 0.1, box=Box(0, 14, 0, 12)).depth, expected
    )
    values[3, :, 15:] = np.nan
    np.testing.assert_array_equal(contour_boxplot(values, 0, 0.1).depth, expected)


def test_a_missing_member_keeps_its_place_and_is_no_outlier(rough):
    values = rough(8)
    whole = contour_boxplot(values, 0)
    gapped = contour_boxplot(np.insert(values, 0, np.nan, axis=0), 0)
    np.testing.assert_array_equal(gapped.depth, [0, *whole.depth])
    assert gapped.median == whole.median + 1
    assert 0 not in [*gapped.outliers, *gapped.regular]


@pytest.mark.parametrize("method", ["band", "inclusion"])
def test_a_member_with_no_contour_is_an_outlier(rough, method):
    values = rough(12) + np.linspace(-4, 4, 13)[:, None]
    values[4] = -1
    boxplot = contour_boxplot(values, 0, method=method)
    assert np.isfinite(boxplot.depth).all()
    assert 4 in boxplot.outliers


def test_identical_members_are_all_deepest(rough):
    boxplot = contour_boxplot(np.repeat(rough(1), 5, axis=0), 0)
    assert boxplot.depth.tolist() == [1] * 5
    assert not len(boxplot.outliers)


def test_nobody_is_an_outlier_where_nobody_fits_a_band(rough):
    boxplot = contour_boxplot(rough(6, 40, 60), 0, epsilon=0)
    assert not boxplot.depth.any()
    assert (len(boxplot.central), len(boxplot.regular)) == (3, 6)


@pytest.mark.parametrize("members", [2, 201])
def test_two_members_and_large_ensembles_take_inclusion_depth(rough, members):
    boxplot = contour_boxplot(rough(members), 0)
    assert boxplot.method == "inclusion"
    assert (boxplot.depth > 0).all()


def test_envelope_is_the_union_less_the_intersection(rough):
    values = rough(9)
    central = contour_boxplot(values, 0).central
    low, high = envelope(values, central)
    masks = values[central] > 0
    np.testing.assert_array_equal((low <= 0) & (high > 0), masks.any(axis=0) & ~masks.all(axis=0))


@pytest.mark.parametrize(
    ("members", "options", "message"),
    [
        (1, {}, "one member"),
        (2, {"method": "band"}, "at least 3"),
        (5, {"epsilon": -0.1}, "from 0 to 1"),
        (5, {"isovalue": np.nan}, "finite"),
        (5, {"box": Box(90, 99, 0, 5)}, "no point of the grid"),
    ],
)
def test_unusable_input_is_refused_with_its_cause(rough, members, options, message):
    with pytest.raises(ValueError, match=message):
        contour_boxplot(rough(members), **{"isovalue": 0, **options})
