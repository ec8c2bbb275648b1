import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from compute import extreme_points, spreading_curve
from compute.spreading import SpreadingCurve
from data_catalog import open_ensemble
from tests.compute.spreading.plain import interpolated, plain_curve

X = np.linspace(0, 1.2, 6001)
FIRST, SECOND = X**2, np.maximum(X - 0.1, 0) ** 2
THIRD = np.where(X > 0.5, (X - 0.5) * 0.8 + 0.6, (X - 0.5) / 0.8 + 0.6) ** 2


def random_field(seed, shape=(5, 7, 9)):
    return np.random.default_rng(seed).normal(size=shape)


def test_the_ecmwf_forecast_gives_the_definition():
    field = open_ensemble("demo:ecmwf")["gh"]
    curve = spreading_curve(field)
    expected = plain_curve(field.values.astype(float), curve.isovalues, field.latitude.values)
    assert len(curve.isovalues) == 256
    np.testing.assert_allclose(curve.spreading, expected, atol=3e-4)


def test_a_real_global_grid_wraps_and_is_weighted_by_area(shared_data):
    field = (
        open_ensemble(shared_data / "forecasts/era5-levels-members.grib")["t"]
        .isel(time=0, level=0)
        .astype(float)
    )
    curve = spreading_curve(field)
    expected = plain_curve(field.values, curve.isovalues, field.latitude.values, wraps=True)
    np.testing.assert_allclose(curve.spreading, expected, atol=1e-8)
    assert np.abs(plain_curve(field.values, curve.isovalues, wraps=True) - expected).max() > 1e-3


@pytest.mark.parametrize("wraps", [False, True])
def test_both_back_ends_give_the_definition(backend, wraps):
    values = random_field(1, (4, 5, 6)).astype(np.float32)
    values[2, 1, 1] = np.nan
    latitude, longitude = np.linspace(-60, 60, 5), np.arange(6) * (60 if wraps else 10)
    coords = {"latitude": ("y", latitude), "longitude": ("x", longitude)}
    curve = spreading_curve(
        xr.DataArray(values, coords, ("member", "y", "x")), np.linspace(-2, 2, 17)
    )
    np.testing.assert_allclose(
        curve.spreading, plain_curve(values, curve.isovalues, latitude, wraps), atol=1e-8
    )
    assert curve.mean_field.sum() == pytest.approx(1)


@given(st.integers(0, 1000), st.lists(st.floats(-3, 3), min_size=1, max_size=12), st.integers(1, 3))
def test_isovalues_may_come_in_any_order_and_spacing(seed, isovalues, side):
    values = random_field(seed)
    curve = spreading_curve(values, isovalues, samples_a_side=side)
    np.testing.assert_allclose(
        curve.spreading, plain_curve(values, isovalues, side=side), atol=1e-8
    )


def test_the_mean_field_curve_is_the_histogram_of_the_mean():
    values = random_field(2)
    means = interpolated(values).mean(axis=0)
    counts, _ = np.histogram(means, np.linspace(-0.55, 0.55, 12))
    curve = spreading_curve(values, np.linspace(-0.5, 0.5, 11))
    np.testing.assert_allclose(curve.mean_field, counts / means.size, atol=1e-9)


def test_a_shifted_member_spreads_every_value_alike_though_the_deviation_grows():
    field = np.stack([FIRST, SECOND])
    np.testing.assert_allclose(
        spreading_curve(field, np.linspace(0.02, 1.2, 30)).spreading, 0.1 / 1.2, atol=3e-4
    )
    assert field.std(axis=0).argmax() == len(X) - 1


@pytest.mark.parametrize("members", [(FIRST, THIRD), (FIRST, SECOND, THIRD)])
def test_the_papers_examples_peak_at_036(members):
    curve = spreading_curve(np.stack(members), np.linspace(0.05, 1, 96))
    assert curve.isovalues[curve.spreading.argmax()] == pytest.approx(0.36)
    assert extreme_points(curve).uncertain == pytest.approx([0.36])


def test_the_third_member_hides_that_peak_from_the_standard_deviation():
    assert abs(X[np.stack([FIRST, SECOND, THIRD]).std(axis=0).argmax()] - 0.5) > 0.4


def test_a_volume_gives_the_share_between_two_shifted_ramps():
    height = np.broadcast_to(np.arange(41.0)[:, None, None], (41, 3, 3))
    assert spreading_curve(np.stack([height, height + 4]), [20.0]).spreading == pytest.approx(
        4 / 40
    )


def test_a_missing_member_is_left_out():
    values = random_field(3)
    holed = np.concatenate([values, np.full_like(values[:1], np.nan)])
    np.testing.assert_array_equal(
        spreading_curve(holed).spreading, spreading_curve(values).spreading
    )


@pytest.mark.parametrize(
    ("field", "cause"),
    [
        (np.ones((3, 4, 4)), "constant"),
        (np.full((3, 4, 4), np.nan), "no values"),
        (random_field(0)[:1], "one member"),
        (np.zeros((3, 0, 4)), "empty"),
        (np.array([["a"]]), "real numbers"),
        (xr.DataArray(random_field(0, (2, 3, 4, 4)), dims=("member", "time", "y", "x")), "3 times"),
    ],
)
def test_an_unusable_field_is_refused_with_its_cause(field, cause):
    with pytest.raises(ValueError, match=cause):
        spreading_curve(field)


def curve_of(heights, mean_field=None):
    heights = np.asarray(heights, float)
    return SpreadingCurve(
        np.arange(len(heights), dtype=float),
        heights,
        np.ones(len(heights)) if mean_field is None else np.array(mean_field),
    )


@given(st.lists(st.integers(0, 6), min_size=1, max_size=60), st.integers(1, 6))
def test_extreme_points_alternate_and_lead_their_neighbourhood(heights, beta):
    points = extreme_points(curve_of(heights), beta=beta)
    found = sorted([(int(i), 1) for i in points.uncertain] + [(int(i), -1) for i in points.stable])
    assert all(np.diff([sign for _, sign in found]) != 0)
    for index, sign in found:
        assert sign * heights[index] == max(
            sign * h for h in heights[max(0, index - beta) : index + beta + 1]
        )


def test_a_wave_has_its_crests_and_troughs_and_smoothing_hides_ripples():
    steps = np.arange(201)
    curve = curve_of(
        2
        + np.sin(steps * np.pi / 40)
        + 0.05 * np.cos(steps * np.pi / 2) * np.sin(steps * np.pi / 40)
    )
    points = extreme_points(curve, beta=10)
    assert points.uncertain.tolist() == [20, 100, 180]
    assert points.stable.tolist() == [60, 140]
    assert len(extreme_points(curve, beta=1).uncertain) > 10


def test_alpha_divides_by_the_mean_field_and_survives_its_zeros():
    curve = curve_of([0, 0.2, 0.4, 0.3, 0.1, 0], [0, 0.1, 0.8, 0.1, 0, 0])
    np.testing.assert_allclose(curve.weighted(1), [0, 2, 0.5, 3, 1, 0])
    assert extreme_points(curve, alpha=0, beta=1).uncertain.tolist() == [2]
    assert extreme_points(curve, alpha=1, beta=1).uncertain.tolist() == [1, 3]
