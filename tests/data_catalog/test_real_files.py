"""Files that others wrote, against values read with ecCodes, netCDF4 and pyproj."""

import numpy as np
import pytest

from data_catalog import DataError, open_ensemble
from data_catalog.winds import vector_fields


@pytest.fixture
def opened(shared_data):
    return lambda name, **hints: open_ensemble(next(shared_data.glob(f"f*/{name}")), **hints)


def mean(variable):
    return np.nanmean(variable.values, dtype=np.float64)


def at(variable, latitude, longitude):
    distance = np.hypot(variable.latitude - latitude, variable.longitude - longitude)
    assert distance.min() < 0.01
    return variable.isel(distance.argmin(["y", "x"]))


def position(variable, row, column):
    point = variable.isel(y=row, x=column)
    return point.latitude.item(), point.longitude.item()


@pytest.mark.parametrize(
    ("file", "name", "shape", "expected"),
    [
        ("ens_storm.grib", "fg10_3", (51, 3, 31, 48), 15.2457),
        ("ens_storm.grib", "z", (51, 31, 48), 12488.1),
        ("wgust_ens.grib", "fg10_6", (50, 3, 41, 51), 10.0847),
        ("era5-levels-members.grib", "z", (10, 4, 2, 61, 120), 33869.5),
        ("era5-levels-members.grib", "t", (10, 4, 2, 61, 120), 262.921),
        ("era5_ensemble_winds.nc", "u", (10, 4, 6, 13, 11), 9.3726),
        ("gefs_uv10_20180108.nc", "ugrd10m", (20, 64, 28, 39), 1.2764),
        ("ens_50.grib", "z", (51, 2, 3), 12178.3),
        ("fields_with_missing_values.grib", "t2m", (1, 2, 91, 180), 269.537),
        ("t_on_different_level_types.grib", "t_isobaricInhPa", (1, 37, 72), 206.524),
        ("t_on_different_level_types.grib", "t_hybrid", (1, 37, 72), 258.909),
    ],
)
def test_shape_and_mean(opened, file, name, shape, expected):
    ensemble = opened(file)
    assert ensemble[name].shape == shape
    assert mean(ensemble[name]) == pytest.approx(expected, rel=4e-5 if expected < 2 else 6e-6)
    assert ensemble.skipped == ()


@pytest.mark.parametrize(
    ("file", "name", "place", "expected"),
    [
        ("aifs-ens-cf-t500.grib2", "t", (50, 10), 248.948),
        ("regular_ll_msl.grib", "prmsl", (50, -10), 101152),
        ("scanning_mode_64.grib", "skt", (60, 10), 279.866),
    ],
)
def test_value_at_a_place(opened, file, name, place, expected):
    variable = opened(file)[name]
    assert at(variable, *place).item() == pytest.approx(expected, rel=5e-6)
    assert variable.longitude[0] == -180
    assert (np.diff(variable.longitude) > 0).all()
    assert (np.diff(variable.latitude) > 0).all()


def test_storm_joins_control_and_perturbed(opened):
    gust = opened("ens_storm.grib")["fg10_3"].isel(time=1)
    london = at(gust, 51, 0)
    assert gust.lead == np.timedelta64(78, "h")
    assert list(gust.member) == list(range(51))
    assert (london > 28).sum() == 23
    assert london[0].item() == pytest.approx(30.829, abs=5e-4)


def test_control_comes_first_though_it_is_stored_last(opened):
    assert opened("ens_50.grib")["z"].member[0] == 0


def test_analyses_are_one_series(opened):
    ensemble = opened("era5-levels-members.grib")
    assert ensemble.runs == ()
    assert (np.diff(ensemble["t"].time) == np.timedelta64(12, "h")).all()


def test_era5_has_a_wind_in_three_dimensions(opened):
    wind, geostrophic = vector_fields(opened("era5_ensemble_winds.nc"))
    assert (wind.u, wind.v, wind.w, wind.geostrophic) == ("u", "v", "w", False)
    assert geostrophic.geostrophic


def test_wrf_members_are_folders_and_winds_are_turned(opened):
    ensemble = opened("wrf")
    assert ensemble["u10"].shape == (6, 154, 169)
    first = {name: ensemble[name].sel(member="arw-fer-gep1") for name in ("u10", "v10")}
    wind = [at(component, 37.568, -129.023).item() for component in first.values()]
    assert wind == pytest.approx([7.93, 4.94], abs=0.006)
    stored = opened("wrf", grid_winds=False)["u10"].sel(member="arw-fer-gep1")
    assert at(stored, 37.568, -129.023).item() == pytest.approx(8.576, abs=5e-4)


def test_wrf_reflectivity_is_not_named_from_another_centres_table(opened):
    ensemble = opened("wrf")
    assert ensemble["refc"].units == "dBZ"
    assert "tisrgrd" not in ensemble


def test_lagged_starts_make_two_runs(opened):
    newest = opened("forecast_monthly_ukmo.grib")
    assert newest.runs == ("2016-01-01T00:00", "2016-02-01T00:00")
    january = opened("forecast_monthly_ukmo.grib", run="2016-01")
    for ensemble, run in zip((january, newest), newest.runs, strict=True):
        assert ensemble.run == run
        assert ensemble["t2m"].shape[:2] == (28, 3)
        assert len(np.unique(ensemble["t2m"].member_start)) == 4
        assert np.isfinite(ensemble["t2m"].values).all()


def test_climate_models_share_their_years_across_calendars(opened):
    ensemble = opened("climate-models")
    temperature = ensemble["tg_mean"]
    assert temperature.shape == (5, 151, 24, 36)
    years = temperature.notnull().any(["y", "x"]).sum("time")
    assert sorted(years.values) == [81, 151, 151, 151, 151]
    assert any("CNRM-CM5" in note and "missing" in note for note in ensemble.notes)


def test_lone_perturbed_member_keeps_its_number(opened):
    assert list(opened("regular_ll_msl.grib")["prmsl"].member) == [5]


def test_alternate_rows_are_turned_round(opened):
    temperature = opened("alternate-scanning.grib")["t2m"]
    assert np.abs(np.diff(temperature.values[0], axis=0)).mean() == pytest.approx(0.582, abs=5e-4)
    assert (temperature.longitude[0], temperature.longitude[-1]) == (-10, 19)


def test_reduced_gaussian_grid(opened):
    wind = opened("reduced_gg.grib")["u10"][0]
    row = wind.isel(y=int(np.abs(wind.latitude - 49.43).argmin("y")))
    assert row.latitude.item() == pytest.approx(49.43, abs=0.01)
    nearest = row.isel(x=int(np.abs(row.longitude + 10).argmin("x")))
    assert nearest.item() == pytest.approx(4.72, abs=0.05)


def test_lambert_corners(opened):
    flux = opened("lambert_grid.grib")["nlwrs"]
    assert flux.shape == (1, 475, 475)
    assert position(flux, 0, 0) == pytest.approx((48.379, -5.002), abs=1e-3)
    assert position(flux, -1, -1) == pytest.approx((58.938, 13.336), abs=1e-3)


def test_rotated_pole_gets_true_positions(opened):
    pressure = opened("rotated_pole.nc")["air_pressure_at_sea_level"]
    assert position(pressure, 0, 0) == pytest.approx((15.5, -47.008), abs=1e-3)


def test_bare_years_need_a_hint(opened):
    with pytest.raises(DataError, match=r"CESM.*member_dim"):
        opened("CESM*")
    temperature = opened("CESM*", member_dim="init")["SST"]
    assert temperature.shape == (64, 10, 37, 26)
    assert temperature.latitude.shape == (37, 26)
    assert temperature[0, 0].isnull().sum() == 10
    assert opened("CESM*", member_dim="lead")["SST"].shape == (10, 64, 37, 26)


def test_bitmap_becomes_nan(opened):
    assert opened("fields_with_missing_values.grib")["t2m"].isnull().sum() == 21_699


def test_wind_is_on_the_levels_that_both_components_have(opened):
    ensemble = opened("uv_on_different_levels.grib")
    assert [ensemble[name].sizes["level"] for name in ("u", "v", "wind_speed")] == [5, 3, 3]
    u, v = vector_fields(ensemble)[0].components(ensemble)
    np.testing.assert_array_equal(u, ensemble["u"].sel(level=ensemble["v"].level))
    np.testing.assert_allclose(ensemble["wind_speed"], np.hypot(u, v), rtol=1e-6)


def test_levels_in_hectopascal_and_pascal_join(opened):
    level = opened("hpa_and_pa.grib")["t"].level
    assert (list(level), level.units) == ([1, 10, 100], "Pa")


def test_one_name_on_two_grids(opened):
    ensemble = opened("tp_on_different_grid_resolutions.grib")
    assert [variable.shape[-2:] for variable in ensemble.values()] == [(37, 72), (46, 90)]


def test_steps_in_minutes(opened):
    times = opened("step_60m.grib")["t2m"].time
    assert len(times) == 73
    assert (np.diff(times) == np.timedelta64(1, "h")).all()


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("spherical_harmonics.grib", r"spherical_harmonics.*spectral.*regrid"),
        ("GMAO*", r"RMM1\.nc.*no two spatial dimensions"),
    ],
)
def test_refusal_names_file_and_cause(opened, file, message):
    with pytest.raises(DataError, match=message):
        opened(file)
