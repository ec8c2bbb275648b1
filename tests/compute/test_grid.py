import numpy as np
import pyproj
import pytest
import xarray as xr

from compute.grid import EARTH_RADIUS, Box, Grid
from compute.resampling import resample

GLOBE = Grid(np.arange(0.0, 360, 2), np.arange(90.0, -91, -2), on_globe=True)
LAMBERT = f"+proj=lcc +lat_1=40 +lat_2=60 +lat_0=50 +lon_0=175 +R={EARTH_RADIUS}"
ROTATED = f"+proj=ob_tran +o_proj=longlat +o_lat_p=37.5 +o_lon_p=0 +lon_0=357.5 +R={EARTH_RADIUS}"


def projected(crs=LAMBERT, *, named=True):
    x, y = np.arange(-20, 21) * 5e4, np.arange(-15, 16) * 5e4
    if crs == ROTATED:
        x, y = 360 + x / 1e5, y / 1e5
    system = pyproj.CRS(crs)
    to_earth = pyproj.Transformer.from_crs(system, system.source_crs, always_xy=True)
    longitude, latitude = to_earth.transform(*np.meshgrid(x, y))
    coords = {
        "x": x,
        "y": y,
        "longitude": (("y", "x"), longitude),
        "latitude": (("y", "x"), latitude),
    }
    return Grid.of(xr.DataArray(latitude, coords, ("y", "x"), attrs={"crs": crs} if named else {}))


def test_a_global_grid_wraps_and_its_areas_sum_to_the_sphere():
    assert GLOBE.wraps
    assert not Grid(GLOBE.x[:-1], GLOBE.y, on_globe=True).wraps
    assert GLOBE.areas.sum() == pytest.approx(4 * np.pi * EARTH_RADIUS**2)


def test_projected_areas_are_the_true_ones():
    grid = projected()
    scale = pyproj.Proj(LAMBERT).get_factors(grid.x, grid.y).areal_scale
    np.testing.assert_allclose(grid.areas, 5e4**2 / scale, rtol=2e-3)


@pytest.mark.parametrize("box", [Box(170, -170, 0, 4), Box(170, 190, 0, 4), Box(-190, -170, 0, 4)])
def test_box_across_the_date_line_wraps(box):
    assert sorted(set(GLOBE.places[0][GLOBE.mask(box)])) == list(range(170, 191, 2))


@pytest.mark.parametrize(
    "make", [lambda: GLOBE, projected, lambda: projected(ROTATED), lambda: projected(named=False)]
)
def test_places_and_indices_are_inverses(make):
    grid = make()
    rows, columns = np.random.default_rng(0).uniform(0.01, np.array(grid.shape) - 1.01, (200, 2)).T
    np.testing.assert_allclose(
        grid.to_indices(*grid.to_places(rows, columns)), (rows, columns), atol=0.02
    )


@pytest.mark.parametrize("named", [True, False])
def test_a_place_off_the_grid_has_no_index(named):
    assert np.isnan(projected(named=named).to_indices([0, 175], [50, 57.1])).all()


def test_the_extent_of_a_grid_over_the_date_line_is_the_short_way_round():
    grid = projected()
    corners = grid.x[-1, 0], grid.x[-1, -1] + 360
    assert (grid.extent.west, grid.extent.east) == pytest.approx(corners)


def test_interpolation_passes_from_the_last_column_to_the_first():
    values = np.broadcast_to(np.arange(180.0), GLOBE.shape)
    rows, columns = GLOBE.to_indices([[-1.0, 3.0]], 10)
    np.testing.assert_allclose(GLOBE.interpolate(values, rows, columns), [[89.5, 1.5]])
    np.testing.assert_allclose(
        resample(values, rows.astype("f4"), columns.astype("f4")), [[89.5, 1.5]]
    )


def test_a_box_may_be_four_numbers():
    grid = Grid.of_shape(4, 5)
    np.testing.assert_array_equal(grid.mask((1, 3, 0, 1)), grid.mask(Box(1, 3, 0, 1)))


@pytest.mark.parametrize("box", [(1, 2), "Europe", (0, 1, 3, 2), (0, 1, 0, np.nan), {"west": 0}])
def test_what_is_no_box_is_refused_with_the_order_of_the_sides(box):
    with pytest.raises(ValueError, match="west, east, south, north"):
        Grid.of_shape(4, 5).mask(box)
