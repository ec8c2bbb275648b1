import numpy as np
import pytest
import xarray as xr

from data_catalog import open_ensemble
from data_catalog.winds import vector_fields

OMEGA, RADIUS, GRAVITY = 7.292115e-5, 6371229, 9.80665


def heights(dims, latitude, longitude, level_units="hPa"):
    """500 hPa at 5500 m + 100 m × cos(latitude) × cos(longitude), as geopotential."""
    latitude, longitude = (
        xr.DataArray(latitude, dims=dims[0]),
        xr.DataArray(longitude, dims=dims[1]),
    )
    z = GRAVITY * (5500 + 100 * np.cos(np.radians(latitude)) * np.cos(np.radians(longitude)))
    coords = {"lat": latitude, "lon": longitude, "level": ((), 500, {"units": level_units})}
    return xr.Dataset({"z": z.assign_attrs(units="m**2 s**-2")}, coords)


def balanced(field):
    latitude, longitude = np.radians(field.latitude), np.radians(field.longitude)
    factor = 100 * GRAVITY / (2 * OMEGA * np.sin(latitude) * RADIUS)
    return factor * np.sin(latitude) * np.cos(longitude), -factor * np.sin(longitude)


def test_height_is_geopotential_over_gravity():
    height = open_ensemble(heights("yx", [0.0, 60], [0.0, 90]))["gh"]
    assert (height.units, height.derived_from) == ("gpm", "z")
    np.testing.assert_allclose(height[0], [[5600, 5500], [5550, 5500]])


def test_geostrophic_wind_round_the_globe():
    ensemble = open_ensemble(heights("yx", np.arange(-90.0, 91), np.arange(360.0)))
    for name, expected in zip(("ug", "vg"), balanced(ensemble["gh"]), strict=True):
        defined = (abs(expected.latitude) >= 5) & (abs(expected.latitude) < 90)
        np.testing.assert_allclose(ensemble[name][0], expected.where(defined), atol=2e-3)


@pytest.mark.parametrize("mirror", [1, -1])
def test_geostrophic_wind_on_a_slanted_grid_across_the_date_line(mirror):
    rows, columns = np.mgrid[:9, :9][:, ::mirror] / 10
    ensemble = open_ensemble(
        heights([("y", "x")] * 2, 50 + rows + columns / 2, 179.7 + columns - rows)
    )
    for name, expected in zip(("ug", "vg"), balanced(ensemble["gh"]), strict=True):
        np.testing.assert_allclose(ensemble[name][0], expected, atol=2e-3)


def test_no_geostrophic_wind_off_pressure_levels():
    assert list(open_ensemble(heights("yx", [40.0, 50, 60], [0.0, 1, 2], "K"))) == ["z", "gh"]


def test_files_own_variable_is_not_replaced():
    dataset = heights("yx", [0.0, 60], [0.0, 90])
    assert (open_ensemble(dataset.assign(gh=dataset.z * 0))["gh"] == 0).all()


def test_change_of_an_accumulation_belongs_to_the_later_time(forecast):
    total = forecast().rename(t="tp")
    change = open_ensemble(total)["tp_change"]
    assert change.time == total.time[1]
    np.testing.assert_array_equal(change, total.tp.diff("time")[:, 0])


@pytest.mark.parametrize(
    ("names", "title"),
    [
        ("u v w", "Wind"),
        ("ua va", "Wind"),
        ("U10 V10", "10 m wind"),
        ("ugrd10m vgrd10m", "10 m wind"),
        ("10m_u_component_of_wind 10m_v_component_of_wind", "10 m wind"),
        ("eastward_wind northward_wind", "Wind"),
        ("water_u water_v", "Current"),
        ("vx vy vz", "Flow"),
    ],
)
def test_components_are_paired_by_name(forecast, names, title):
    field = forecast().t.assign_attrs(units="m s-1")
    field = field.isel(level=0, drop=True) if "10" in names else field
    ensemble = open_ensemble(xr.Dataset(dict.fromkeys(names.split(), field)))
    (found,) = vector_fields(ensemble)
    assert (found.title, found.u, found.v, found.w) == (title, *[*names.split(), None][:3])
    speed = next(own for own in ensemble.values() if "derived_from" in own.attrs)
    np.testing.assert_allclose(speed, field * 2**0.5, rtol=1e-6)


def test_components_in_different_units_or_from_different_starts_are_no_wind(
    forecast, grib, tmp_path
):
    field = forecast().t
    mixed = xr.Dataset({"u": field.assign_attrs(units="m/s"), "v": field.assign_attrs(units="kt")})
    assert vector_fields(open_ensemble(mixed)) == ()
    messages = [grib.field(0, 24, day=30, shortName="10u"), grib.field(0, 0, shortName="10v")]
    assert list(open_ensemble(grib.write(tmp_path / "f", messages))) == ["u10", "v10"]
