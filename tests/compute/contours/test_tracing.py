from itertools import pairwise

import contourpy
import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from compute.contours import contour_places, rings_above, spaghetti
from compute.grid import Grid


def pieces(path):
    parts = np.split(path, np.flatnonzero(np.isnan(path[:, 0])))
    return [part[np.isfinite(part[:, 0])] for part in parts if len(part)]


def outline(lines):
    """The lines as sets of segments, whichever way they run and wherever a closed one starts."""
    ends = ([tuple(point) for point in line.round(7)] for line in lines)
    return sorted(sorted(map(sorted, pairwise(line))) for line in ends)


def area(rings):
    return abs(sum(x[:-1] @ y[1:] - x[1:] @ y[:-1] for x, y in map(np.transpose, rings))) / 2


def noise(gaps=0.0, shape=(41, 60)):
    random = np.random.default_rng(3)
    values = random.normal(size=shape).astype(np.float32)
    values[random.uniform(size=shape) < gaps] = np.nan
    return values


@pytest.mark.parametrize("gaps", [0, 0.05, 0.4])
@pytest.mark.parametrize("wraps", [False, True])
def test_pieces_are_contourpy_s_through_saddles_gaps_and_the_seam(gaps, wraps):
    values = noise(gaps)
    values[5, 5:7] = np.inf, -np.inf
    grid = Grid(6.0 * np.arange(60), np.linspace(80, -80, 41), on_globe=wraps)
    closed = np.c_[values, values[:, 0]] if wraps else values
    peer = contourpy.contour_generator(6.0 * np.arange(closed.shape[1]), grid.y, closed)
    assert outline(pieces(contour_places(values, grid, 0.25))) == outline(peer.lines(0.25))


def test_bands_far_apart_give_the_vertices_of_tracing_the_whole_field():
    grid = Grid.of_shape(120, 30)
    x, y = grid.places
    values = np.abs(y - 60) + 4 * np.sin(x / 3)
    path = contour_places(values, grid, 40.5)
    expected = np.concatenate(contourpy.contour_generator(z=values).lines(40.5))
    assert np.isnan(path[:, 0]).sum() == 1
    found = path[np.isfinite(path[:, 0])]
    np.testing.assert_allclose(np.sort(found, axis=0), np.sort(expected, axis=0), atol=1e-12)


def test_a_value_at_the_isovalue_is_below_it():
    values = noise().round()
    path = contour_places(values, Grid.of_shape(*values.shape), 0)
    assert outline(pieces(path)) == outline(contourpy.contour_generator(z=values).lines(0))


def test_spaghetti_keeps_the_members_order_and_is_empty_for_one_without_a_contour():
    ramps = np.arange(4.0) + np.array([0, 9, 1])[:, None, None] + np.zeros((2, 1))
    paths = spaghetti(ramps, Grid.of_shape(2, 4), 1.5)
    assert [path[:, 0].tolist() for path in paths] == [[1.5, 1.5], [], [0.5, 0.5]]


@pytest.mark.parametrize("level", [-9, -0.1, 0.1, 9])
def test_rings_close_along_the_edge_and_enclose_what_contourpy_fills(level):
    values = gaussian_filter(noise(), 1.5)
    values[19:25, 19:31] = 1
    values[20:24, 20:30] = np.nan
    x, y = 2.0 * np.arange(60), 5 - np.arange(41.0)
    rings = pieces(rings_above(values, x, y, level))
    points, offsets = contourpy.contour_generator(x, y, values).filled(level, np.inf)
    filled = [r for p, o in zip(points, offsets, strict=True) for r in np.split(p, o[1:-1])]
    assert all((ring[0] == ring[-1]).all() for ring in rings)
    assert len(rings) == len(filled)
    assert area(rings) == pytest.approx(area(filled), rel=1e-6)
