import numpy as np
import pyproj
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from data_catalog import DataError, open_ensemble

HOUR = np.timedelta64(1, "h")


def flat(values, dims=("y", "x"), coords=None, **attrs):
    return xr.Dataset({"f": (dims, values, attrs)}, coords)


@pytest.mark.slow
@given(
    dims=st.permutations(["member", "time", "level", "lat", "lon"]),
    flipped=st.sets(st.sampled_from(["member", "time", "level", "lat", "lon"])),
    name=st.sampled_from(["number", "realization", "ens", "ensemble_member", "ens0", "member_id"]),
    west=st.sampled_from([-180, 0, 90, 360]),
)
def test_any_order_and_longitudes_give_one_ensemble(forecast, dims, flipped, name, west):
    original = forecast().assign_coords(lon=[-180.0, -90, 0, 90])
    changed = original.assign_coords(lon=(original.lon - west) % 360 + west).sortby("lon")
    changed = changed.isel(dict.fromkeys(flipped, slice(None, None, -1))).transpose(*dims)
    field = open_ensemble(changed.rename(member=name))["t"]
    assert field.identical(open_ensemble(original)["t"])
    assert field.dims == ("member", "time", "level", "y", "x")
    np.testing.assert_array_equal(field, original.t)


@pytest.mark.parametrize(
    ("stored", "shown", "columns"),
    [
        ([0, 120, 240, 360], [-120, 0, 120], [2, 0, 1]),
        ([0, 10, 340, 350], [-20, -10, 0, 10], [2, 3, 0, 1]),
        ([170, 180, -170, -160], [170, 180, 190, 200], [0, 1, 2, 3]),
        ([-200, -190, -180, -170], [160, 170, 180, 190], [0, 1, 2, 3]),
        ([0, 1, 2, 30], [0, 1, 2, 30], [0, 1, 2, 3]),
    ],
)
def test_longitudes_ascend_without_a_jump(stored, shown, columns):
    dataset = flat(np.tile(np.arange(4.0), (2, 1)), ("lat", "lon"), {"lat": [0, 1], "lon": stored})
    field = open_ensemble(dataset)["f"]
    assert (list(field.longitude), list(field[0, 0])) == (shown, columns)


def test_members_as_variables_are_one_variable(forecast):
    whole = forecast().t
    parts = {f"t_m{n:02}": whole.isel(member=n, drop=True) for n in (2, 1, 0)}
    ensemble = open_ensemble(xr.Dataset(parts))
    assert list(ensemble) == ["t"]
    np.testing.assert_array_equal(ensemble["t"], whole)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("t2m_member1 t2m_member2 msl_member1 msl_member2", {"t2m": 2, "msl": 2}),
        ("mem01_z mem02_z", {"z": 2}),
        ("member_0 member_1", {"values": 2}),
        ("z_control z_01 z_02 z_03", {"z": 4}),
        ("z500_ens1 z500_ens2", {"z500": 2}),
        ("t_p10 t_p50 t_p90", {"t_p10": 1, "t_p50": 1, "t_p90": 1}),
        ("swvl1 swvl2 swvl3", {"swvl1": 1, "swvl2": 1, "swvl3": 1}),
        ("z_500 z_700 z_850", {"z_500": 1, "z_700": 1, "z_850": 1}),
    ],
)
def test_only_numbered_members_are_joined(names, expected):
    dataset = xr.Dataset({name: (("y", "x"), np.zeros((2, 2))) for name in names.split()})
    assert {name: own.sizes["member"] for name, own in open_ensemble(dataset).items()} == expected


def test_named_members_keep_their_order_behind_the_control(forecast):
    field = open_ensemble(forecast().assign_coords(member=["wet", "dry", "ctrl"]))["t"]
    assert list(field.member) == ["ctrl", "wet", "dry"]
    np.testing.assert_array_equal(field, forecast().t[[2, 0, 1]])


def test_two_member_dimensions_are_combined():
    coords = {"model": ["a", "b"], "realization": [1, 2]}
    dataset = flat(np.arange(16.0).reshape(2, 2, 2, 2), (*coords, "y", "x"), coords)
    field = open_ensemble(dataset)["f"]
    assert dict(zip(field.member.values, field.values[:, 0, 0], strict=True)) == {
        "a 1": 0,
        "a 2": 4,
        "b 1": 8,
        "b 2": 12,
    }


def test_one_unknown_dimension_is_guessed_openly_and_two_need_hints(forecast):
    ensemble = open_ensemble(forecast().rename(member="case"))
    assert ensemble["t"].sizes["member"] == 3
    assert "case is taken as the members" in ensemble.notes[0]
    vague = forecast().drop_vars("level").rename(member="case", level="band")
    with pytest.raises(DataError, match=r"case and band .* member_dim"):
        open_ensemble(vague)
    hinted = open_ensemble(vague, member_dim="band", level_dim="case")["t"]
    np.testing.assert_array_equal(hinted, vague.t.transpose("band", "time", "case", ...))
    with pytest.raises(DataError, match="no dimension 'cas'"):
        open_ensemble(vague, member_dim="cas")


@pytest.mark.parametrize("start", ["time", "reftime", "init"])
@pytest.mark.parametrize("step", [[0 * HOUR, 24 * HOUR], ("step", [0, 1], {"units": "days"})])
def test_starts_and_steps_make_runs(start, step):
    coords = {
        start: np.array(["2024-01-30", "2024-01-31"], "M8[ns]"),
        "step": step,
        "number": [0, 1],
    }
    values = np.arange(32.0).reshape(2, 2, 2, 2, 2)
    ensemble = open_ensemble(flat(values, (*coords, "y", "x"), coords), run="2024-01-30")
    field = ensemble["f"]
    assert len(ensemble.runs) == 2
    assert list(field.time.dt.day) == [30, 31]
    assert (field.start.dt.day, list(field.lead)) == (30, [0 * HOUR, 24 * HOUR])
    np.testing.assert_array_equal(field, values[0].swapaxes(0, 1))


def test_what_cfgrib_makes_of_a_file_opens_like_the_file(grib, tmp_path):
    messages = grib.run(steps=(6, 12), typeOfLevel="isobaricInhPa", level=500)
    path = grib.write(tmp_path / "f", messages)
    dataset = xr.open_dataset(path, engine="cfgrib", indexpath="", decode_timedelta=True)
    for own in (dataset, dataset.isel(step=[0, 1]).swap_dims(step="valid_time")):
        assert open_ensemble(own)["t"].equals(open_ensemble(path)["t"])
    assert open_ensemble(dataset.isel(step=1))["t"].equals(open_ensemble(path)["t"].isel(time=1))


def test_variable_of_an_ensemble_opens_as_itself(grib, tmp_path):
    field = open_ensemble(grib.write(tmp_path / "f", grib.run(shortName="2t")))["t2m"]
    assert open_ensemble(field)["t2m"].equals(field)


@pytest.mark.parametrize(
    ("numbers", "attrs", "dates"),
    [
        (
            [0, 59],
            {"units": "days since 2000-01-01", "calendar": "noleap"},
            "2000-01-01 2000-03-01",
        ),
        (
            [0, 30],
            {"units": "days since 2001-01-01", "calendar": "360_day"},
            "2001-01-01 2001-02-01",
        ),
        (
            [59, 359],
            {"units": "days since 2001-01-01", "calendar": "360_day"},
            "2001-03-02 2001-12-31",
        ),
        ([736703, 736703.25], {"units": "days since 1-1-1 00:00:0.0"}, "2018-01-08 2018-01-08T06"),
        ([0, 13], {"units": "months since 1960-01-01", "calendar": "360"}, "1960-01-01 1961-02-01"),
        ([0, 1], {"units": "hours since 2024-01-01 02:00 +02:00"}, "2024-01-01 2024-01-01T01"),
        (
            [0, 365],
            {"units": "days since 0850-01-01", "calendar": "365_day"},
            "0850-01-01 0851-01-01",
        ),
        ([20240131.5, 20240201], {"units": "day as %Y%m%d.%f"}, "2024-01-31T12 2024-02-01"),
    ],
)
def test_times_of_any_calendar(numbers, attrs, dates):
    dataset = flat(np.zeros((2, 2, 2)), ("time", "y", "x"), {"time": ("time", numbers, attrs)})
    expected = np.array(dates.split(), "M8[s]")
    np.testing.assert_array_equal(open_ensemble(dataset)["f"].time.values.astype("M8[s]"), expected)


def test_cftime_dates_of_a_decoded_dataset():
    times = xr.date_range("2001-02-27", periods=3, calendar="noleap", use_cftime=True)
    field = open_ensemble(flat(np.zeros((3, 2, 2)), ("time", "y", "x"), {"time": times}))["f"]
    assert list(field.time.dt.day) == [27, 28, 1]


def test_time_may_be_a_lead_or_a_plain_number():
    def time(name, *axis):
        return open_ensemble(flat(np.zeros((2, 2, 2)), (name, "y", "x"), {name: (name, *axis)}))[
            "f"
        ].time

    assert list(time("lead_time", [0, 6], {"units": "hours"})) == [0 * HOUR, 6 * HOUR]
    seconds = time("t", [0.5, 1.5], {"units": "s"})
    assert (list(seconds), seconds.units) == ([0.5, 1.5], "s")


@pytest.mark.parametrize(
    ("stored", "attrs", "expected"),
    [
        (np.int16([4, -9]), {"scale_factor": 0.5, "add_offset": 7, "_FillValue": -9}, [9, np.nan]),
        (np.float32([1, 1e20]), {"missing_value": 1e20}, [1, np.nan]),
        (np.float32([1, 9.969209968386869e36]), {}, [1, np.nan]),
        (np.int8([-2, -1]), {"_Unsigned": "true", "_FillValue": np.int8(-1)}, [254, np.nan]),
        (np.int16([5, 11]), {"scale_factor": 2.0, "valid_range": np.int16([0, 10])}, [10, np.nan]),
        (
            np.int16([5, 11]),
            {"scale_factor": 2.0, "valid_range": np.float32([9, 21])},
            [10, np.nan],
        ),
        (np.int32([2**24 + 1, 0]), {}, [2**24 + 1, 0]),
    ],
)
def test_packed_and_missing_values(stored, attrs, expected):
    field = open_ensemble(flat(stored[None], **attrs))["f"]
    np.testing.assert_array_equal(field.values[0, 0], expected)


LAMBERT = {
    "grid_mapping_name": "lambert_conformal_conic",
    "standard_parallel": [63.0, 63.0],
    "longitude_of_central_meridian": 15.0,
    "latitude_of_projection_origin": 63.0,
    "earth_radius": 6371000.0,
}


@pytest.fixture
def lambert():
    """A wind of 10 m/s along x, on a grid whose x and y are in kilometres."""
    coords = {
        name: (name, values, {"units": "km", "standard_name": f"projection_{name}_coordinate"})
        for name, values in (("y", [20.0, 10, 0]), ("x", [-900.0, -890, -880]))
    }
    winds = {
        f"{axis}_wind_10m": (
            ("y", "x"),
            np.full((3, 3), speed),
            {"standard_name": f"{axis}_wind", "units": "m/s", "grid_mapping": "projection"},
        )
        for axis, speed in (("x", 10.0), ("y", 0.0))
    }
    return xr.Dataset(winds | {"projection": ((), 0, LAMBERT)}, coords)


def test_projection_gives_positions_and_turns_winds(lambert):
    ensemble = open_ensemble(lambert)
    u, v = ensemble["x_wind_10m"][0], ensemble["y_wind_10m"][0]
    projection = pyproj.Proj("+proj=lcc +lat_1=63 +lat_0=63 +lon_0=15 +R=6371000")
    longitude, latitude = projection(
        *np.meshgrid([-9e5, -8.9e5, -8.8e5], [0, 1e4, 2e4]), inverse=True
    )
    np.testing.assert_allclose([u.longitude, u.latitude], [longitude, latitude], atol=1e-6)
    angle = np.radians(longitude - 15) * np.sin(np.radians(63))
    np.testing.assert_allclose([u, v], [10 * np.cos(angle), -10 * np.sin(angle)], atol=1e-4)
    assert (u.standard_name, ensemble.skipped) == ("eastward_wind", ())


def test_stated_positions_win_over_a_projection_that_disagrees(lambert):
    latitude = 10 + np.arange(9.0).reshape(3, 3)
    stated = lambert.assign_coords(lat=(("y", "x"), latitude), lon=(("y", "x"), latitude.T))
    field = open_ensemble(stated)["x_wind_10m"]
    assert "crs" not in field.attrs
    np.testing.assert_array_equal(field.latitude, latitude)


def test_curvilinear_longitudes_do_not_jump_at_the_date_line():
    coords = {
        "lat": (("y", "x"), [[0, 1], [2, 3]]),
        "lon": (("y", "x"), [[178, -179], [179, -178]]),
    }
    field = open_ensemble(flat(np.zeros((2, 2)), coords=coords))["f"]
    assert field.longitude.values.tolist() == [[178, 181], [179, 182]]


def test_measured_labels_are_not_guessed_to_be_members():
    dataset = flat(np.zeros((3, 2, 2)), ("surface", "y", "x"), {"surface": [500, 700, 850]})
    assert open_ensemble(dataset)["f"].shape == (1, 3, 2, 2)


def test_senseless_attribute_is_a_data_error():
    with pytest.raises(DataError, match="f: its attributes"):
        open_ensemble(flat(np.zeros((2, 2)), scale_factor="large"))


def test_hint_gives_the_projection():
    dataset = flat(np.zeros((2, 2)), coords={"y": [-1e5, 0], "x": [4e5, 5e5]})
    assert "latitude" not in open_ensemble(dataset)["f"].coords
    field = open_ensemble(dataset, crs="EPSG:27700")["f"]
    assert (field.latitude[0, 0], field.longitude[0, 0]) == pytest.approx((49, -2), abs=0.01)
    with pytest.raises(DataError, match="not a map projection"):
        open_ensemble(dataset, crs="flat earth")


@pytest.mark.parametrize("crs", ["+init=/somewhere/else:1", "+proj=merc +nadgrids=/somewhere/else"])
def test_projection_may_not_name_files(crs):
    with pytest.raises(DataError, match="refers to other files"):
        open_ensemble(flat(np.zeros((2, 2)), coords={"y": [0, 1], "x": [0, 1]}), crs=crs)


def test_wrf_output():
    rows, columns = np.mgrid[:3, :3] / 100
    dims = ("Time", "south_north", "west_east")

    def twice(values, **attrs):
        return dims, np.stack([values + 0 * rows] * 2), {"stagger": "", **attrs}

    variables = {
        "Times": ("Time", np.array([b"2024-01-31_00:00:00", b"2024-01-31_06:00:00"])),
        "XLAT": twice(rows + columns, units="degree_north"),
        "XLONG": twice(columns - rows, units="degree_east"),
        "U10": twice(2**0.5, units="m s-1", coordinates="XLONG XLAT XTIME"),
        "V10": twice(0, units="m s-1", coordinates="XLONG XLAT XTIME"),
    }
    attrs = {"MAP_PROJ": 1, "SIMULATION_START_DATE": "2024-01-31_00:00:00"}
    ensemble = open_ensemble(xr.Dataset(variables, attrs=attrs))
    assert list(ensemble["U10"].lead) == [0 * HOUR, 6 * HOUR]
    np.testing.assert_allclose([ensemble["U10"], ensemble["V10"]], 1, atol=1e-4)


def test_cartesian_volume_in_any_order():
    values = np.arange(48.0).reshape(2, 3, 4, 2)
    field = open_ensemble(flat(values, ("x", "y", "z", "sample"), {"y": [3, 2, 1]}))["f"]
    assert field.dims == ("member", "level", "y", "x")
    np.testing.assert_array_equal(field, values.T[:, :, ::-1])


def test_plain_array_has_its_members_first():
    values = np.arange(48.0).reshape(2, 2, 3, 4)
    field = open_ensemble(xr.DataArray(values))["values"]
    assert field.dims == ("member", "level", "y", "x")
    np.testing.assert_array_equal(field, values)


def test_unstructured_grid_is_refused_with_advice():
    coords = {"clat": ("cell", [0.0, 1, 2]), "clon": ("cell", [5.0, 3, 4])}
    with pytest.raises(DataError, match=r"unstructured.*regrid"):
        open_ensemble(flat(np.zeros((2, 3)), ("member", "cell"), coords))


def test_what_is_not_a_field_is_listed_as_skipped(forecast):
    dataset = forecast().assign(index=(("member", "time"), np.zeros((3, 2))), title="text")
    dataset["lat_bnds"] = ("lat", "bnds"), np.zeros((3, 2))
    ensemble = open_ensemble(dataset)
    assert list(ensemble) == ["t"]
    assert [reason.split(": ")[1] for reason in ensemble.skipped] == ["index", "title"]


def test_opening_computes_no_chunk(forecast):
    def fail(block):
        raise RuntimeError("a chunk was computed")

    dataset = forecast().chunk()
    dataset.t.data = dataset.t.data.map_blocks(fail, meta=np.empty(0, np.float32))
    field = open_ensemble(dataset)["t"]
    with pytest.raises(RuntimeError, match="computed"):
        field.load()
