import numpy as np
import pytest
import xarray as xr

from compute.density import (
    Lattice,
    as_surfaces,
    level_crossing_probability,
    level_sets,
    lyapunov_exponents,
    ridges,
    share_above,
    stream_surfaces,
    telling_isovalue,
)
from compute.lines import Flow


def distance_from(centre, shape):
    return np.linalg.norm(np.moveaxis(np.indices(shape), 0, -1) - centre, axis=-1)


ROUND = pytest.mark.parametrize(
    ("centre", "shape", "area"),
    [((11, 13, 15), (24, 27, 30), 4 * np.pi * 64), ((11, 15), (24, 30), 2 * np.pi * 8)],
)


@ROUND
def test_level_sets_are_in_the_arrays_axis_order(centre, shape, area):
    radius = distance_from(centre, shape)
    surfaces = as_surfaces(level_sets(np.stack([radius, radius + 100]), 8.0))
    np.testing.assert_allclose(np.linalg.norm(surfaces.vertices - centre, axis=1), 8, atol=0.05)
    np.testing.assert_allclose(surfaces.areas, [area, 0], rtol=0.01)


@ROUND
def test_missing_values_open_a_level_set_and_add_no_wall(centre, shape, area):
    radius = distance_from(centre, shape)
    radius[..., 16:] = np.nan
    surfaces = as_surfaces(level_sets(radius[None], 8.0))
    assert surfaces.areas[0] == pytest.approx(area / 2, rel=0.02)


@ROUND
def test_ridge_of_a_shell_is_its_sphere_and_a_valley_is_none(centre, shape, area):
    shell = np.exp(-0.5 * ((distance_from(centre, shape) - 8) / 1.5) ** 2)
    surfaces = as_surfaces([ridges(shell, 0.3), ridges(shell, 1.1), ridges(-shell, -2)])
    crest = surfaces.mesh(0)[0]
    np.testing.assert_allclose(np.linalg.norm(crest - centre, axis=1), 8, atol=0.25)
    assert surfaces.areas[:2] == pytest.approx([area, 0], rel=0.06)
    assert (abs(np.linalg.norm(surfaces.mesh(2)[0] - centre, axis=1) - 8) > 2).all()


def test_a_ridge_through_grid_points_is_found_once():
    wall = np.exp(-0.5 * (np.indices((5, 6, 11))[2] - 5.0) ** 2)
    assert as_surfaces([ridges(wall, 0.1)]).areas[0] == pytest.approx(4 * 5)


def test_telling_isovalue_is_where_the_members_part():
    x = np.broadcast_to(np.linspace(0, 100, 200), (20, 200))
    shifts = np.linspace(-5, 5, 9)[:, None, None] * np.exp(-0.5 * ((x - 70) / 7) ** 2)
    assert telling_isovalue(x + shifts) in (65, 70, 75)
    with pytest.raises(ValueError, match="one value everywhere"):
        telling_isovalue(np.ones((3, 4, 5)))


def test_comparisons_count_members_and_keep_their_correlation():
    values = np.array([[[0, 0, 2.0]] * 2, [[2, 2, 2.0]] * 2, [[0, 0, np.nan]] * 2])
    np.testing.assert_allclose(level_crossing_probability(values, 1), [[0, 1 / 3]])
    np.testing.assert_allclose(share_above(values, 1)[0], [1 / 3, 1 / 3, 1])


@pytest.mark.slow
def test_stream_surface_of_a_rotation_is_a_cylinder_and_ends_with_the_data():
    _, y, x = np.indices((5, 21, 21), float)
    flow = Flow(np.stack([10 - y, 0 * x + 9]), np.stack([x - 10, 0 * y]))
    surfaces = as_surfaces(stream_surfaces(flow, (16, 10, 1), (16, 10, 3), duration=np.pi))
    np.testing.assert_allclose(np.hypot(*(surfaces.mesh(0)[0][:, 1:] - 10).T), 6, atol=1e-3)
    assert surfaces.areas[0] == pytest.approx(2 * 6 * np.pi, rel=1e-3)
    assert surfaces.areas[1] == pytest.approx(2 * 4, abs=1)
    with pytest.raises(ValueError, match="outside the data"):
        stream_surfaces(flow, (40, 10, 1), (40, 10, 3), duration=1)


@pytest.mark.slow
@pytest.mark.parametrize(("duration", "rate"), [(0.5, 0.3), (-0.5, 0.7)])
def test_lyapunov_exponent_of_a_saddle_is_its_rate(duration, rate):
    z, y, x = np.indices((11, 11, 11), float)[:, None] - 5
    flow = Flow(0.3 * x, -0.7 * y, 0.1 * z)
    found = lyapunov_exponents(flow, Lattice.spanning((11,) * 3, [(0, 10)] * 3), duration=duration)
    np.testing.assert_allclose(found[0, 3:8, 3:8, 3:8], rate, rtol=1e-4)
    assert np.isnan(found[0, 0, 0, 0])


@pytest.mark.slow
def test_solid_rotation_of_the_globe_stretches_nothing_even_at_the_date_line():
    latitude, longitude = np.arange(-60, 61, 2.0), np.arange(-180, 180, 10.0)
    u = xr.DataArray(
        40 * np.cos(np.radians(latitude))[None, :, None] + 0 * longitude,
        dims=("member", "y", "x"),
        coords={"latitude": ("y", latitude), "longitude": ("x", longitude)},
    )
    seeds = Lattice.spanning((11, 37), [(5, 55), (0, 36)])
    assert abs(lyapunov_exponents(Flow(u, 0 * u), seeds, duration=86400) * 86400).max() < 2e-3
