import re

import netCDF4
import numpy as np
import pyproj
import pytest

from dashboards.tabs.ranges.netcdf import netcdf
from tests.compute.likelihood import plain
from tests.dashboards.tabs.ranges.opening import state_of


def saved(state):
    name, content = netcdf(state)
    return netCDF4.Dataset(name, memory=content)


def test_the_file_holds_likelihoods_of_the_spans_that_it_names():
    field, truth = plain.three_regions()
    field[:, 0, 0] = np.nan
    state = state_of(field)
    with saved(state) as file:
        assert file["likelihood"].dimensions == ("range", "latitude", "longitude")
        assert file["latitude"].units == "degrees_north"
        assert file["span_low"].units == "m s-1"
        edges = state.choice.tree.edges
        each = plain.likelihoods_at(field[:, 7, 33], edges)
        expected = np.zeros(len(file["range_name"]))
        for owner, low, high in zip(
            *(file[f"span_{it}"][:] for it in ("range", "low", "high")), strict=True
        ):
            expected[owner] += each[(edges[:-1] >= low) & (edges[1:] <= high)].sum()
        np.testing.assert_allclose(file["likelihood"][:, 7, 33], expected, atol=1e-5)

        classes = file["class"]
        assert classes[:].mask.sum() == file["likelihood"][0].mask.sum() == 1
        assert plain.share_right(classes[:].filled(), truth) >= 0.95
        assert classes.flag_values.tolist() == [0, 1, 2]
        assert re.fullmatch(r"([\w.+-]+ ){2}[\w.+-]+", classes.flag_meanings, re.ASCII)


def test_a_volume_over_a_time_window_saves_its_levels():
    field = plain.smooth_field((3, 8, 9), 6)[None]
    state = state_of(field, ("member", "time", "level", "latitude", "longitude"))
    state.space = "volume"
    with saved(state) as file:
        assert file["class"].dimensions == ("level", "latitude", "longitude")
        assert sorted(file["level"][:]) == [600, 800, 1000]
        assert "6 times of member 0" in file.comment


def test_with_an_empty_brush_the_likelihoods_still_save():
    state = state_of(plain.smooth_field((1, 8, 9), 6)[:, 0])
    state.set_brush(state.choice, ((0.9, 1),) * len(state.choice.groups))
    with saved(state) as file:
        assert "class" not in file.variables
        np.testing.assert_allclose(file["likelihood"][:].sum(axis=0), 1, atol=1e-5)


@pytest.mark.slow
def test_a_projected_grid_keeps_its_projection_and_time(shared_data):
    state = state_of(shared_data / "forecasts" / "wrf")
    with saved(state) as file:
        crs = pyproj.CRS.from_cf(vars(file[file["likelihood"].grid_mapping]))
        to_places = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
        place = to_places.transform(float(file["x"][20]), float(file["y"][30]))
        assert place[1] == pytest.approx(file["latitude"][30, 20], abs=0.01)
        assert (place[0] - file["longitude"][30, 20] + 1) % 360 == pytest.approx(1, abs=0.01)
        valid = netCDF4.num2date(file["time"][:], file["time"].units)
        assert np.datetime64(valid.isoformat()) == state.shared.timeline.valid[state.shared.time]
