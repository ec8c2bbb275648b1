"""What every method makes of the arrays, and of the slips, that a notebook brings."""

import datetime as dt

import numpy as np
import pytest
import xarray as xr

import compute
from compute.field import as_members

RAMPS = np.arange(6.0) + np.arange(4.0)[:, None, None] + np.zeros((5, 1))
EAST = np.ones((4, 5, 6))


def masked_members(values, mask):
    """As netCDF4 reads them file by file: a list, with a fill value under each mask."""
    mask = np.broadcast_to(mask, values.shape)
    return list(np.ma.array(np.where(mask, 1e20, values), mask=mask))


def test_a_list_of_masked_members_keeps_its_masks():
    values = as_members(masked_members(RAMPS, RAMPS > 7)).values
    assert type(values) is np.ndarray
    np.testing.assert_array_equal(values, np.where(RAMPS > 7, np.nan, RAMPS))


def test_a_float_array_is_not_copied():
    assert np.shares_memory(as_members(RAMPS).values, RAMPS)


def test_a_list_of_masked_winds_stops_lines_at_the_mask():
    wind = masked_members(EAST, np.arange(6) > 3)
    lines = compute.trace_lines(wind, 0 * EAST, seed=(0, 2), duration=5, steps=10)
    assert lines[..., 0].max() == pytest.approx(3, abs=0.5)


@pytest.mark.parametrize("lengths", [(3, 3, 3), (3, 3, 2)])
def test_a_list_of_masked_lines_keeps_its_masks(lengths):
    lines = np.arange(18.0).reshape(3, 3, 2)
    lines = masked_members(lines, np.arange(3)[:, None] == 2)
    cut = [line[:length] for line, length in zip(lines, lengths, strict=True)]
    assert compute.line_variability(cut, 1).medians.max() < 18


@pytest.mark.parametrize("duration", [np.timedelta64(2000, "ms"), dt.timedelta(seconds=2)])
def test_a_duration_may_be_a_time_span(duration):
    lines = compute.trace_lines(EAST, 0 * EAST, seed=(0, 2), duration=duration, steps=2)
    np.testing.assert_allclose(lines[:, -1], [(2, 2)] * 4)


def wind_at(**place):
    return xr.DataArray(EAST, dims=("member", "y", "x"), coords=place)


def trace(u=EAST, v=EAST, steps=2):
    return compute.trace_lines(u, v, seed=(0, 0), duration=1, steps=steps)


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        (lambda: as_members(xr.Dataset({"t": wind_at()})), "pick one of 't'"),
        (lambda: as_members("field.npy"), "open_ensemble"),
        (lambda: as_members([RAMPS[0], RAMPS[1, 1:]]), "one shape"),
        (lambda: as_members(wind_at().expand_dims(time=2)), r"isel\(time=0\)"),
        (lambda: compute.extreme_points(RAMPS), r"spreading_curve\(field\)"),
        (lambda: compute.contour_boxplot(RAMPS, None), "one finite number, not None"),
        (lambda: compute.contour_variability(RAMPS, "5"), "one finite number, not '5'"),
        (lambda: trace(steps=2.5), "not 2.5"),
        (lambda: trace(wind_at(level=500), wind_at(level=850)), "level: 500 and 850"),
        (lambda: trace(wind_at(time=0), wind_at(time=6)), "time: 0 and 6"),
        (lambda: compute.curve_boxplot(xr.Dataset({"latitude": wind_at()})), "np.stack"),
        (lambda: compute.surface_density("a/", shape=(2, 2), bounds=[(0, 1)] * 2), "open_meshes"),
    ],
)
def test_a_slip_gets_an_error_that_says_what_to_do(slip, advice):
    with pytest.raises(ValueError, match=advice):
        slip()


@pytest.mark.parametrize("name", ["number", "realization", "ens", "Ensemble_Member"])
def test_members_are_found_by_their_usual_names_in_any_place(name):
    values = np.arange(24.0).reshape(2, 3, 4)
    field = xr.DataArray(np.moveaxis(values, 0, -1), dims=("lat", "lon", name))
    np.testing.assert_array_equal(as_members(field).values, values)


def test_rows_are_never_taken_for_members():
    with pytest.raises(ValueError, match="members must come first"):
        as_members(xr.DataArray(np.zeros((2, 3, 4)), dims=("lat", "lon", "run")))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda field: compute.contour_boxplot(field, 99), "values run from 0 to 23"),
        (lambda field: compute.contour_variability(field, -1), "values run from 0 to 23"),
        (lambda field: compute.contour_boxplot(5, field), "this is one number"),
        (lambda field: compute.spreading_curve(field, 50), "must be a list"),
        (
            lambda _: compute.surface_density(
                [(np.eye(3) + 9, [(0, 1, 2)])], shape=(4, 4, 4), bounds=[(-1, 1)] * 3
            ),
            r"within \[\(9, 10\)",
        ),
    ],
)
def test_a_newcomer_s_slip_gives_its_cause_and_no_plausible_result(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(np.arange(24.0).reshape(2, 3, 4))
