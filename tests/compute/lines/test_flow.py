import numpy as np
import pyproj
import pytest
import xarray as xr
from scipy.integrate import solve_ivp
from scipy.interpolate import RegularGridInterpolator
from scipy.spatial.transform import Rotation

from compute.grid import EARTH_RADIUS, unit_vectors
from compute.lines import Flow, trace_lines

DAY = 86400.0
TURN = 2 * np.pi / (10 * DAY)


def rotation(axis, longitude, latitude, **coords):
    """The wind of a globe that turns about `axis` once in ten days."""
    regular = longitude.ndim == 1
    lon, lat = np.meshgrid(longitude, latitude) if regular else (longitude, latitude)
    velocity = EARTH_RADIUS * TURN * np.cross(axis, unit_vectors(lon, lat))
    coords["longitude"] = ("x" if regular else ("y", "x"), longitude)
    coords["latitude"] = ("y" if regular else ("y", "x"), latitude)
    return [
        xr.DataArray(
            np.vecdot(velocity, direction)[None],
            coords,
            ("member", "y", "x"),
            attrs={"units": "m s**-1"},
        )
        for direction in (unit_vectors(lon + 90, 0 * lat), unit_vectors(lon, lat + 90))
    ]


def globe(axis, step=0.5):
    return rotation(axis, np.arange(-180, 180, step), np.arange(-90, 90.01, step))


def miss(line, axis, duration):
    """The largest distance from the true circle's points, in kilometres."""
    angles = TURN * np.linspace(0, duration, len(line))
    exact = Rotation.from_rotvec(np.outer(angles, axis)).apply(unit_vectors(*line[0, :2]))
    return EARTH_RADIUS / 1000 * np.linalg.norm(unit_vectors(*line.T[:2]) - exact, axis=1).max()


def with_levels(parts, rising, w_units, **level):
    u, v = (part.expand_dims(level=[850.0, 500, 300], axis=1) for part in parts)
    parts = u, v, xr.full_like(u, rising).assign_attrs(units=w_units)
    return [part.assign_coords(level=part.level.assign_attrs(level)) for part in parts]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("axis", "seed"), [((0, 1, 0), (0, 10)), ((0.6, 0, 0.8), (170, 20))], ids=["pole", "date line"]
)
def test_solid_body_rotation_converges_in_fourth_order(axis, seed):
    u, v = globe(axis, 0.25)
    errors = [
        miss(trace_lines(u, v, seed=seed, duration=10 * DAY, steps=steps)[0], axis, 10 * DAY)
        for steps in (8, 16, 24)
    ]
    assert np.log(errors[0] / errors[2]) / np.log(3) > 3.7
    assert errors[2] < 5


def test_longitudes_cross_the_date_line_without_a_jump(backend):
    line = trace_lines(*globe((0, 0, 1), 5), seed=(170, 40), duration=DAY, steps=6)[0]
    np.testing.assert_allclose(line[:, 0], np.linspace(170, 206, 7), atol=0.1)


@pytest.mark.parametrize("order", [1, -1], ids=["south first", "north first"])
def test_line_crosses_a_pole_that_has_no_row(order):
    wind = rotation((0, 1, 0), np.arange(0.0, 360, 2), np.arange(-89.0, 90, 2)[::order])
    for seed in (180, 60), (180, 89.5):
        assert (
            miss(trace_lines(*wind, seed=seed, duration=2 * DAY, steps=200)[0], (0, 1, 0), 2 * DAY)
            < 5
        )


@pytest.mark.parametrize("projected", [True, False], ids=["projected", "curvilinear"])
def test_line_crosses_the_pole_of_a_stereographic_grid(backend, projected):
    crs = "+proj=stere +lat_0=90 +lon_0=-45 +R=6371229"
    axis = np.linspace(-8e6, 8e6, 161)
    places = pyproj.Proj(crs)(*np.meshgrid(axis, axis), inverse=True)
    wind = rotation((0, 1, 0), *places, x=axis, y=axis)
    if projected:
        wind = [part.assign_attrs(crs=crs) for part in wind]
    line = trace_lines(*wind, seed=(180, 26), duration=3.5 * DAY, steps=30)[0]
    assert miss(line, (0, 1, 0), 3.5 * DAY) < 2


def test_line_goes_round_a_curvilinear_grid_that_wraps():
    lon, lat = np.meshgrid(np.arange(0.0, 360, 2), np.arange(-60.0, 61, 2))
    wind = rotation((0.28, 0, 0.96), lon + lat / 4, lat + 3 * np.sin(np.radians(lon)))
    line = trace_lines(*wind, seed=(300, 5), duration=10 * DAY, steps=60)[0]
    assert miss(line, (0.28, 0, 0.96), 10 * DAY) < 15


def quickening_vortex():
    """Turns by t + t²/2: linear in space and time, so that interpolation is exact."""
    coords = {"time": [0.0, 0.5, 2], "y": [-2, -0.5, 0.1, 2], "x": [-2.0, 1, 2]}
    time, y, x = np.meshgrid(*coords.values(), indexing="ij")
    return [xr.DataArray((1 + time) * part, coords) for part in (-y, x)]


def test_pathlines_converge_in_fourth_order(backend):
    errors = []
    for steps in 16, 32:
        end = trace_lines(*quickening_vortex(), seed=(1, 0), duration=2, steps=steps)[0, -1]
        errors.append(np.hypot(*(end - [np.cos(4), np.sin(4)])))
    assert np.log2(errors[0] / errors[1]) == pytest.approx(4, abs=0.15)


def test_backward_pathline_starts_at_the_last_time_and_returns():
    line = trace_lines(*quickening_vortex(), seed=(np.cos(4), np.sin(4)), duration=-2, steps=100)
    np.testing.assert_allclose(line[0, -1], [1, 0], atol=1e-6)


def test_pathlines_count_dates_in_seconds_from_their_start():
    times = np.datetime64("2024-01-01", "ns") + np.arange(3) * np.timedelta64(1, "D")
    strength = xr.DataArray([0.0, 1, 2], {"time": times})
    u, v = (strength * part for part in globe((0, 0, 1), 2))
    line = trace_lines(u, v, seed=(0, 0), duration=DAY, steps=8, start="2024-01-02")[0]
    assert line[-1, 0] == pytest.approx(1.5 * 36, abs=0.02)
    with pytest.raises(ValueError, match="ends after 48 h"):
        trace_lines(u, v, seed=(0, 0), duration=3 * DAY, steps=8)


def test_times_in_other_units_are_not_taken_for_seconds():
    strength = xr.DataArray([1.0, 1], {"time": ("time", [0, 6], {"units": "hours"})})
    with pytest.raises(ValueError, match="dates, or in seconds"):
        Flow(*(strength * part for part in globe((0, 0, 1), 10)))


def test_3d_lines_match_scipy_on_a_random_flow(backend):
    wind = np.random.default_rng(0).normal(0.3, 0.2, (3, 2, 5, 6, 7))
    lines = trace_lines(*wind, seed=(1.2, 1.7, 0.4), duration=4, steps=60)
    for member, line in enumerate(lines):
        field = RegularGridInterpolator([range(7), range(6), range(5)], wind[:, member].T)
        exact = solve_ivp(lambda _, at, f=field: f(at)[0], (0, 4), line[0], rtol=1e-7, atol=1e-8)
        np.testing.assert_allclose(line[-1], exact.y[:, -1], atol=2e-4)


def test_omega_moves_air_in_hectopascals_and_the_top_level_holds_it():
    wind = with_levels(globe((0, 0, 1), 5), -0.5, "Pa s**-1", units="hPa")
    line = trace_lines(*wind, seed=(0, 0, 800), duration=2 * DAY, steps=4)[0]
    np.testing.assert_allclose(line[:, 2], [800, 584, 368, 300, 300])
    assert line[-1, 0] == pytest.approx(72, abs=0.1)


def test_rising_water_loses_depth():
    wind = with_levels(globe((0, 0, 1), 5), 0.1, "cm/s", units="m", positive="down")
    assert trace_lines(*wind, seed=(0, 0, 800), duration=DAY, steps=4)[0, -1, 2] == pytest.approx(
        713.6
    )


def test_metres_a_second_on_pressure_levels_are_refused():
    wind = with_levels(globe((0, 0, 1), 5), 0.1, "m/s", units="hPa")
    with pytest.raises(ValueError, match="pressure levels need Pa/s"):
        trace_lines(*wind, seed=(0, 0, 800), duration=DAY, steps=4)


@pytest.mark.parametrize(
    ("units", "factor"), [("knots", 3600 / 1852), ("km h-1", 3.6), ("cm/s", 100)]
)
def test_speeds_are_converted(units, factor):
    wind = [(part * factor).assign_attrs(units=units) for part in globe((0, 0, 1), 2)]
    assert trace_lines(*wind, seed=(0, 0), duration=DAY, steps=8)[0, -1, 0] == pytest.approx(
        36, abs=0.02
    )


def test_lines_stop_at_the_edge_and_at_masked_ground_and_missing_members_are_nan(backend):
    u = np.ones((3, 3, 6))
    u[1, :, 4:], u[2] = np.nan, np.nan
    lines = trace_lines(u, np.zeros_like(u), seed=(1, 1), duration=6, steps=6)
    np.testing.assert_allclose(lines[:2, :, 0], [[1, 2, 3, 4, 5, 5, 5], [1, 2, 3, 3, 3, 3, 3]])
    assert np.isnan(lines[2]).all()


def test_calm_air_stays_at_the_seed():
    lines = trace_lines(*globe((0, 0, 0), 10), seed=(200, 33), duration=DAY, steps=3)
    np.testing.assert_allclose(lines[0], [[200, 33]] * 4)


def test_many_seeds_with_substeps_give_the_ends_of_the_single_lines(backend):
    wind = np.random.default_rng(1).normal(0.5, 0.3, (2, 2, 8, 8))
    seeds = [(1, 1), (6, 2.5), (-3, 0)]
    traces = Flow(*wind).trace(seeds, duration=5, steps=1, substeps=10)
    for index, seed in enumerate(seeds[:2]):
        single = trace_lines(*wind, seed=seed, duration=5, steps=10)
        np.testing.assert_allclose(traces.lines[:, index, -1], single[:, -1])
    np.testing.assert_array_equal(traces.reached, [[2, 1, 0]] * 2)


def test_jittered_seeds_fill_a_true_disc_even_at_the_pole():
    lines = trace_lines(
        *globe((0, 1, 0), 2), seed=(30, 89), duration=DAY, steps=2, copies=40, jitter=1.5
    )
    arcs = np.degrees(np.arccos(np.minimum(unit_vectors(*lines[:, 0].T) @ unit_vectors(30, 89), 1)))
    np.testing.assert_allclose(arcs, 3 * np.sqrt(np.arange(40) / 39), atol=1e-5)


ONES = np.ones((2, 4, 4))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": (9, 1)}, "outside the data"),
        ({"seed": (1, 1, 1)}, "2 numbers"),
        ({"seed": (np.nan, 1)}, "2 numbers"),
        ({"u": ONES * np.nan}, "masked ground"),
        ({"v": ONES[:1]}, "differ in shape"),
        ({"w": ONES}, "several levels"),
        ({"steps": 0}, "at least 1"),
        ({"duration": np.inf}, "duration"),
        ({"start": 3}, "several times"),
    ],
)
def test_unusable_input_is_explained(change, message):
    arguments = {"u": ONES, "v": ONES, "seed": (1, 1), "duration": 1, "steps": 2}
    with pytest.raises(ValueError, match=message):
        trace_lines(**arguments | change)


def test_staggered_components_and_other_quantities_are_refused():
    u, v = globe((0, 0, 1), 10)
    with pytest.raises(ValueError, match="different grids"):
        Flow(u, v.assign_coords(longitude=v.longitude + 5))
    with pytest.raises(ValueError, match="not those of a speed"):
        Flow(u.assign_attrs(units="K"), v.assign_attrs(units="K"))
